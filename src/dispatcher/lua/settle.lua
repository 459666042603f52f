-- Records how an attempt ended. `args.verdict` is 'finish', 'postpone', 'split' or 'reject'.
local lane, sent = args.lane, args.batch
local rules = lane.queues[sent.queue]
local batches_key, rejected_key = lane.key .. ':batches', lane.key .. ':rejected'
local PACE_WEIGHT = 0.05

allow_when_full()
if not rules.lookup then
  mark_arrived(args.limits[sent.queue], sent.key .. ':' .. sent.attempts)
  redis.call('HSET', lane.key, 'nextSendAt', lane.gapMs > 0 and now + lane.gapMs + 1 or 0)
end
if args.holdMs and now + args.holdMs > (tonumber(redis.call('GET', lane.holdKey)) or 0) then
  redis.call('SET', lane.holdKey, now + args.holdMs, 'PX', args.holdMs + 1)
end

-- Another sidecar may have taken the lane over and moved on. A confirmation counts whoever received it.
local stored = redis.call('HGET', batches_key, sent.key)
local batch = stored and cjson.decode(stored)
if not batch or (batch.attempts ~= sent.attempts and args.verdict ~= 'finish') then return 'false' end
redis.call('HDEL', batches_key, batch.key)

if args.verdict == 'finish' then
  for _, value in ipairs(batch.values) do redis.call('HDEL', rejected_key, batch.queue .. ' ' .. value) end
  if not rules.lookup then
    local pace = number_at(lane.key, 'paceMs')
    redis.call('HSET', lane.key, 'confirmedAt', now, 'paceMs', pace + (args.tookMs - pace) * PACE_WEIGHT)
  end
  if batch.queue == 'global' then redis.call('HSET', lane.key, 'flushedAt', batch.cutAt) end
elseif args.verdict == 'postpone' then
  batch.notBefore = now + args.waitMs
  batch.failure = args.failure
  batch.failedAt = now
  redis.call('HSET', batches_key, batch.key, cjson.encode(batch))
elseif args.verdict == 'split' then
  for _, half in ipairs(args.halves) do redis.call('HSET', batches_key, half.key, cjson.encode(half)) end
else
  redis.call('HSET', rejected_key, batch.queue .. ' ' .. batch.values[1], cjson.encode({
    queue = batch.queue, value = batch.values[1], note = batch.notes[1], due = batch.due, at = now, failure = args.failure,
  }))
end
if args.audit then append_audit(args.audit) end
return cjson.encode({ now = now })
