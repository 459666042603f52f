-- One site's index. The script that uses it must take the index's key as `key`.
-- Needs redis/prelude.lua: args, now
-- Gives: NORMAL_KEY, LOW_PRIORITY_KEY, TAGS_AT_ONCE, read_page, reported_at, purged_by, remove_page, mark_gap

-- Its keys, after that one:
--   (itself)    hash: gapAt and gapReason, the last time that it was known to lack a cached page
--   :pages      hash: id -> "url tag tag"
--   :main       sorted set: id -> when it was last reported
--   :minor      the same, for low-priority pages, which anyone can invent: query strings and 404s
--   :tag:<tag>  set of ids
--   :purged     hash: id -> "reportedAt lane lane", the lanes that have purged the page since that report
local NORMAL_KEY, LOW_PRIORITY_KEY = args.key .. ':main', args.key .. ':minor'

-- The tags of the pages that one script works on, so that it does not hold Redis for long.
local TAGS_AT_ONCE = 5000

local function read_page(id)
  local words = {}
  for word in string.gmatch(redis.call('HGET', args.key .. ':pages', id) or '', '%S+') do words[#words + 1] = word end
  return table.remove(words, 1), words
end

local function reported_at(id)
  return tonumber(redis.call('ZSCORE', NORMAL_KEY, id)) or tonumber(redis.call('ZSCORE', LOW_PRIORITY_KEY, id))
end

-- Each lane has a space on both sides.
local function purged_by(id, since)
  local start = string.format('%d ', since)
  local entry = redis.call('HGET', args.key .. ':purged', id)
  return entry and string.sub(entry, 1, #start) == start and entry or start
end

-- Returns how many tags it had.
local function remove_page(id)
  local _, tags = read_page(id)
  for _, tag in ipairs(tags) do redis.call('SREM', args.key .. ':tag:' .. tag, id) end
  redis.call('HDEL', args.key .. ':pages', id)
  redis.call('HDEL', args.key .. ':purged', id)
  redis.call('ZREM', NORMAL_KEY, id)
  redis.call('ZREM', LOW_PRIORITY_KEY, id)
  return #tags
end

local function mark_gap(reason)
  redis.call('HSET', args.key, 'gapAt', now, 'gapReason', reason)
end
