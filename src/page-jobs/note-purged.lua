-- Notes the items of a confirmed purge.
-- Needs redis/prelude.lua: args
-- Needs page-jobs/keys.lua: BUSY_KEY, PURGED_KEY
-- Takes: site, items, due, maxItems, wholeSite (the item that stands for all)
-- Returns: null

local is_full = redis.call('ZCARD', PURGED_KEY) + #args.items > args.maxItems
for _, item in ipairs(is_full and { args.wholeSite } or args.items) do
  redis.call('ZADD', PURGED_KEY, 'GT', args.due, item)
end
redis.call('SADD', BUSY_KEY, args.site)
return 'null'
