-- Queues work that one lane has made for itself, such as the URLs that a batch of tags stands for.
-- Needs redis/prelude.lua: args, number_at, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batches
-- Needs dispatcher/lane/enqueue.lua: enqueue, fold_excess
-- Needs dispatcher/lane/lane.lua: mark_due, first_in
-- Takes: lane, work, stamp, beforeTags (to give it the place of the oldest tag that is still owed, if that is earlier)
-- Returns: a {queue, count} for each fold that this caused

local lane, stamp = args.lane, args.stamp
allow_when_full()
if args.beforeTags then
  stamp.due = math.min(stamp.due, first_in(lane.key .. ':site'), (first_in(lane.key .. ':tags')))
  for _, batch in ipairs(read_batches(lane.key)) do
    if lane.queues[batch.queue] and lane.queues[batch.queue].lookup then stamp.due = math.min(stamp.due, batch.due) end
  end
end
enqueue(lane, args.work, stamp)
mark_due(lane.key, stamp.due)
return cjson.encode(fold_excess(lane, number_at(lane.siteKey, 'serial'), number_at(lane.siteKey, 'windowEnd')))
