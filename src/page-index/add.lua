-- Adds reported pages, and evicts the oldest of those that no longer fit.
-- Needs redis/prelude.lua: args, now
-- Needs page-index/pages.lua: NORMAL_KEY, LOW_PRIORITY_KEY, read_page, remove_page, mark_gap
-- Takes: key (the index's), pages {id, url, tags, changedAt, lowPriority}, gap, maxUrls, maxLowPriority, maxTags
-- Returns: the URLs that must be purged because their earlier tags were dropped

local overgrown = {}

local function add(page)
  local _, earlier = read_page(page.id)
  local reported_at = tonumber(redis.call('ZSCORE', NORMAL_KEY, page.id))
    or tonumber(redis.call('ZSCORE', LOW_PRIORITY_KEY, page.id)) or 0
  local tags, known = {}, {}
  for _, tag in ipairs(earlier) do known[tag] = true end
  for index, tag in ipairs(page.tags) do
    if not known[tag] then redis.call('SADD', args.key .. ':tag:' .. tag, page.id) end
    known[tag] = nil
    tags[index] = tag
  end

  -- Another node or variant may still hold the page with its earlier tags, unless a purge has covered it since.
  local keep_earlier = page.changedAt <= reported_at
  if keep_earlier and #earlier > args.maxTags then
    keep_earlier = false
    overgrown[#overgrown + 1] = page.url
  end
  for _, tag in ipairs(earlier) do
    if known[tag] and keep_earlier then
      tags[#tags + 1] = tag
    elseif known[tag] then
      redis.call('SREM', args.key .. ':tag:' .. tag, page.id)
    end
  end
  redis.call('HSET', args.key .. ':pages', page.id, page.url .. ' ' .. table.concat(tags, ' '))
  redis.call('ZREM', page.lowPriority and NORMAL_KEY or LOW_PRIORITY_KEY, page.id)
  redis.call('ZADD', page.lowPriority and LOW_PRIORITY_KEY or NORMAL_KEY, now, page.id)
end

local function evict(key, count)
  if count <= 0 then return end
  for _, id in ipairs(redis.call('ZRANGE', key, 0, count - 1)) do remove_page(id) end
  mark_gap('is full')
end

-- The first write, so that a full Redis refuses the report before anything is changed.
if redis.call('HSETNX', args.key, 'gapAt', now) == 1 then mark_gap('is new') end
if args.gap then mark_gap(args.gap) end
for _, page in ipairs(args.pages) do add(page) end

local normal = redis.call('ZCARD', NORMAL_KEY)
local low_priority_room = math.max(math.min(args.maxLowPriority, args.maxUrls - normal), 0)
evict(LOW_PRIORITY_KEY, redis.call('ZCARD', LOW_PRIORITY_KEY) - low_priority_room)
evict(NORMAL_KEY, normal - args.maxUrls)
return cjson.encode(overgrown)
