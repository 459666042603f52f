-- Records how an attempt ended: its batch is finished, postponed, split or rejected.
-- Needs redis/prelude.lua: args, now, number_at, allow_when_full
-- Needs audit/append.lua: append_audit
-- Needs dispatcher/lane/batches.lua: read_batch, save_batch, save_rejected
-- Needs dispatcher/lane/quota.lua: mark_arrived
-- Takes: lane, limits, batch {key, queue, attempts}, settlement (see settlement.ts), audit (an entry to append, if any)
-- Returns: {now}, or false if the batch is no longer this attempt's to settle

local lane, sent, settlement = args.lane, args.batch, args.settlement
local rules = lane.queues[sent.queue]
local batches_key, rejected_key = lane.key .. ':batches', lane.key .. ':rejected'
local PACE_WEIGHT = 0.05

allow_when_full()
if not rules.lookup then
  mark_arrived(args.limits[sent.queue], sent.key .. ':' .. sent.attempts)
  redis.call('HSET', lane.key, 'nextSendAt', lane.gapMs > 0 and now + lane.gapMs + 1 or 0)
end
if settlement.holdMs and now + settlement.holdMs > (tonumber(redis.call('GET', lane.holdKey)) or 0) then
  redis.call('SET', lane.holdKey, now + settlement.holdMs, 'PX', settlement.holdMs + 1)
end

-- Another sidecar may have taken the lane over and moved on. A confirmation counts whoever received it.
local batch = read_batch(lane.key, sent.key)
if not batch or (batch.attempts ~= sent.attempts and settlement.action ~= 'finish') then return 'false' end
redis.call('HDEL', batches_key, batch.key)

if settlement.action == 'finish' then
  for _, value in ipairs(batch.values) do redis.call('HDEL', rejected_key, batch.queue .. ' ' .. value) end
  if not rules.lookup then
    local pace = number_at(lane.key, 'paceMs')
    redis.call('HSET', lane.key, 'confirmedAt', now, 'paceMs', pace + (settlement.tookMs - pace) * PACE_WEIGHT)
  end
  if batch.queue == 'global' then redis.call('HSET', lane.key, 'flushedAt', batch.cutAt) end
elseif settlement.action == 'postpone' then
  batch.notBefore = now + settlement.waitMs
  batch.failure = settlement.failure
  batch.failedAt = now
  save_batch(lane.key, batch)
elseif settlement.action == 'split' then
  for _, half in ipairs(settlement.halves) do save_batch(lane.key, half) end
else
  save_rejected(lane.key, {
    queue = batch.queue, value = batch.values[1], metadata = batch.metadata[1], due = batch.due,
    at = now, failure = settlement.failure,
  })
end
if args.audit then append_audit(args.audit) end
return cjson.encode({ now = now })
