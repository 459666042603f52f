-- Queues what a batch of tags stands for on an edge that knows no tags. It keeps the batch's place in time.
-- Needs redis/prelude.lua: args, number_at, allow_when_full
-- Needs dispatcher/lane/enqueue.lua: enqueue, fold_excess
-- Takes: lane, work, stamp
-- Returns: a {queue, count} for each fold that this caused

allow_when_full()
enqueue(args.lane, args.work, args.stamp)
local site_key = args.lane.siteKey
return cjson.encode(fold_excess(args.lane, number_at(site_key, 'serial'), number_at(site_key, 'windowEnd')))
