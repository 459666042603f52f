-- Notes that a lane has purged some pages, unless they were reported again after its batch was cut.
-- Needs redis/prelude.lua: args, allow_when_full
-- Needs page-index/pages.lua: reported_at, purged_by
-- Takes: key (the index's), lane (its key), ids, cutAt
-- Returns: null

allow_when_full()
for _, id in ipairs(args.ids) do
  local since = reported_at(id)
  local lanes = since and since < args.cutAt and purged_by(id, since)
  if lanes and not string.find(lanes, ' ' .. args.lane .. ' ', 1, true) then
    redis.call('HSET', args.key .. ':purged', id, lanes .. args.lane .. ' ')
  end
end
return 'null'
