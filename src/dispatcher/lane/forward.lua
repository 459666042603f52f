-- Queues work that one lane has made for itself, such as the URLs that a batch of tags stands for.
-- Needs redis/prelude.lua: args, number_at, allow_when_full
-- Needs dispatcher/lane/enqueue.lua: enqueue, fold_excess
-- Needs dispatcher/lane/lane.lua: mark_due
-- Takes: lane, work, stamp
-- Returns: a {queue, count} for each fold that this caused

allow_when_full()
enqueue(args.lane, args.work, args.stamp)
mark_due(args.lane.key, args.stamp.due)
local site_key = args.lane.siteKey
return cjson.encode(fold_excess(args.lane, number_at(site_key, 'serial'), number_at(site_key, 'windowEnd')))
