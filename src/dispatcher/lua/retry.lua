-- Makes a lane try its failed batches now, and queues its rejected items again. A quota's wait still stands.
local lane = args.lane
allow_when_full()
for _, batch in ipairs(read_batches(lane.key)) do
  if batch.failure and batch.failure.result ~= 'throttled' then
    batch.notBefore = 0
    redis.call('HSET', lane.key .. ':batches', batch.key, cjson.encode(batch))
  end
end
for _, json in ipairs(redis.call('HVALS', lane.key .. ':rejected')) do
  local item = cjson.decode(json)
  local changed_at, serial, last_due, causes = read_note(item.note)
  enqueue(lane, { queue = item.queue, values = { item.value }, causes = { causes }, express = {} },
    { changedAt = changed_at, serial = serial, due = item.due, lastDue = last_due })
end
redis.call('DEL', lane.key .. ':rejected')
return 'null'
