-- Makes a lane try its failed batches now, and queues its rejected items again. A quota's wait still stands.
-- Needs redis/prelude.lua: args, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batches, save_batch, read_rejected
-- Needs dispatcher/lane/enqueue.lua: enqueue
-- Needs dispatcher/lane/lane.lua: FAULTS_KEY, parse_metadata
-- Takes: lane, rejected (false to leave those items)
-- Returns: null

local lane = args.lane
allow_when_full()
redis.call('HDEL', FAULTS_KEY, lane.key)
for _, batch in ipairs(read_batches(lane.key)) do
  if batch.failure and batch.failure.result ~= 'throttled' then
    batch.notBefore = 0
    save_batch(lane.key, batch)
  end
end
if not args.rejected then return 'null' end
for _, item in ipairs(read_rejected(lane.key)) do
  local changed_at, serial, last_due, causes = parse_metadata(item.metadata)
  enqueue(lane, { queue = item.queue, values = { item.value }, causes = { causes }, priority = {} },
    { changedAt = changed_at, serial = serial, due = item.due, lastDue = last_due })
end
redis.call('DEL', lane.key .. ':rejected')
return 'null'
