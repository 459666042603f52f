-- Queues what a batch of tags stands for on an edge that knows no tags. It keeps the batch's place in time.
allow_when_full()
enqueue(args.lane, args.work, args.stamp)
return cjson.encode(fold_excess(args.lane, number_at(args.lane.siteKey, 'serial'), number_at(args.lane.siteKey, 'windowEnd')))
