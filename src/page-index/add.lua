-- Adds reported pages.
-- Needs redis/prelude.lua: args, now
-- Needs page-index/pages.lua: NORMAL_KEY, LOW_PRIORITY_KEY, TAGS_AT_ONCE, read_page, reported_at, purged_by, mark_gap
-- Takes: key (the index's), pages {id, url, tags, lowPriority}, lanes (the keys of those that use it), gap, maxTags
-- Returns: {added, overgrown}: how many of the pages it got through, and the URLs that have gathered too many tags

local overgrown = {}

-- Another node or variant may hold an earlier copy, with other tags, until every lane has purged the page.
local function are_copies_gone(id)
  local lanes = purged_by(id, reported_at(id) or now)
  for _, lane_key in ipairs(args.lanes) do
    if not string.find(lanes, ' ' .. lane_key .. ' ', 1, true) then return false end
  end
  return true
end

-- Returns how many tags it has dealt with.
local function add(page)
  local _, earlier = read_page(page.id)
  local tags, only_earlier = {}, {}
  for _, tag in ipairs(earlier) do only_earlier[tag] = true end
  for index, tag in ipairs(page.tags) do
    if not only_earlier[tag] then redis.call('SADD', args.key .. ':tag:' .. tag, page.id) end
    only_earlier[tag] = nil
    tags[index] = tag
  end

  local keep_earlier = next(only_earlier) and not are_copies_gone(page.id)
  if keep_earlier and #earlier > args.maxTags then
    overgrown[#overgrown + 1] = page.url
    -- At twice the limit its purge has long been waiting, and will take those copies whatever their tags.
    keep_earlier = #earlier <= 2 * args.maxTags
  end
  for _, tag in ipairs(earlier) do
    if only_earlier[tag] and keep_earlier then
      tags[#tags + 1] = tag
    elseif only_earlier[tag] then
      redis.call('SREM', args.key .. ':tag:' .. tag, page.id)
    end
  end
  redis.call('HSET', args.key .. ':pages', page.id, page.url .. ' ' .. table.concat(tags, ' '))
  redis.call('HDEL', args.key .. ':purged', page.id)
  redis.call('ZREM', page.lowPriority and NORMAL_KEY or LOW_PRIORITY_KEY, page.id)
  redis.call('ZADD', page.lowPriority and LOW_PRIORITY_KEY or NORMAL_KEY, now, page.id)
  return #earlier + #page.tags
end

-- The first write, so that a full Redis refuses the report before anything is changed.
if redis.call('HSETNX', args.key, 'gapAt', now) == 1 then mark_gap('is new') end
if args.gap then mark_gap(args.gap) end
local added, tag_count = 0, 0
while added < #args.pages and tag_count < TAGS_AT_ONCE do
  added = added + 1
  tag_count = tag_count + add(args.pages[added])
end
return cjson.encode({ added = added, overgrown = overgrown })
