-- One site's index. The script that uses it must take the index's key as `key`.
-- Needs redis/prelude.lua: args, now
-- Gives: NORMAL_KEY, LOW_PRIORITY_KEY, read_page, remove_page, mark_gap

-- Its keys, after that one:
--   (itself)    hash: gapAt and gapReason, the last time that it was known to lack a cached page
--   :pages      hash: id -> "url tag tag"
--   :main       sorted set: id -> when it was last reported
--   :minor      the same, for low-priority pages, which anyone can invent: query strings and 404s
--   :tag:<tag>  set of ids
local NORMAL_KEY, LOW_PRIORITY_KEY = args.key .. ':main', args.key .. ':minor'

local function read_page(id)
  local words = {}
  for word in string.gmatch(redis.call('HGET', args.key .. ':pages', id) or '', '%S+') do words[#words + 1] = word end
  return table.remove(words, 1), words
end

local function remove_page(id)
  local _, tags = read_page(id)
  for _, tag in ipairs(tags) do redis.call('SREM', args.key .. ':tag:' .. tag, id) end
  redis.call('HDEL', args.key .. ':pages', id)
  redis.call('ZREM', NORMAL_KEY, id)
  redis.call('ZREM', LOW_PRIORITY_KEY, id)
end

local function mark_gap(reason)
  redis.call('HSET', args.key, 'gapAt', now, 'gapReason', reason)
end
