-- Lists some of the oldest pages of an index that is too full, and first removes those that were listed before.
-- Needs redis/prelude.lua: args, now, allow_when_full
-- Needs page-index/pages.lua: NORMAL_KEY, LOW_PRIORITY_KEY, TAGS_AT_ONCE, read_page, reported_at, remove_page
-- Takes: key (the index's), maxUrls, maxLowPriority, purged (the pages of an earlier Excess, from page-index.ts)
-- Returns: an Excess

local PAGES_AT_ONCE = 500
-- A little more than the excess goes, so that a full index makes room now and then and not for every page.
local SPARE_SHARE = 0.02

allow_when_full()
for _, page in ipairs(args.purged) do
  if reported_at(page.id) == page.reportedAt then remove_page(page.id) end
end

local pages, tag_count = {}, 0
local function list_oldest(key, count, room)
  if count <= room then return end
  local wanted = math.min(count - room + math.floor(room * SPARE_SHARE), PAGES_AT_ONCE)
  local oldest = redis.call('ZRANGE', key, 0, wanted - 1, 'WITHSCORES')
  for index = 1, #oldest, 2 do
    if tag_count >= TAGS_AT_ONCE then return end
    local url, tags = read_page(oldest[index])
    pages[#pages + 1] = { id = oldest[index], reportedAt = tonumber(oldest[index + 1]), url = url }
    tag_count = tag_count + #tags
  end
end

local normal = redis.call('ZCARD', NORMAL_KEY)
local low_priority_room = math.max(math.min(args.maxLowPriority, args.maxUrls - normal), 0)
list_oldest(LOW_PRIORITY_KEY, redis.call('ZCARD', LOW_PRIORITY_KEY), low_priority_room)
list_oldest(NORMAL_KEY, normal, args.maxUrls)
return cjson.encode({ now = now, pages = pages })
