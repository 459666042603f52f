-- Records how an attempt ended: its batch is finished, postponed, split or rejected.
-- Needs redis/prelude.lua: args, now, number_at, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batch, save_batch, save_rejected
-- Needs dispatcher/lane/lane.lua: FAULTS_KEY, mark_due
-- Needs dispatcher/lane/quota.lua: mark_arrived
-- Needs dispatcher/lane/repeats.lua: hold_repeat
-- Needs dispatcher/lane/upstream.lua: earliest_window, note_settling
-- Needs dispatcher/settle/runs.lua: log_batch
-- Takes: lane, limits, downstream, holder, batch {key, queue, attempts}, and the Conclusion of settle.ts
-- Returns: {now}, or false if the batch is no longer this attempt's to settle

local lane, sent, settlement = args.lane, args.batch, args.settlement
local rules = lane.queues[sent.queue]
local batches_key, rejected_key = lane.key .. ':batches', lane.key .. ':rejected'
local PACE_WEIGHT = 0.05

allow_when_full()
if redis.call('GET', lane.key .. ':lease') == args.holder then redis.call('DEL', lane.key .. ':lease') end
mark_due(lane.key, now)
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

if settlement.action == 'finish' then
  for _, value in ipairs(batch.values) do redis.call('HDEL', rejected_key, batch.queue .. ' ' .. value) end
  if not rules.lookup then
    local pace = number_at(lane.key, 'paceMs')
    redis.call('HSET', lane.key, 'confirmedAt', now, 'paceMs', pace + (settlement.tookMs - pace) * PACE_WEIGHT)
  end
  if batch.queue == 'global' then redis.call('HSET', lane.key, 'flushedAt', batch.cutAt) end
  if settlement.settleMs > 0 and #args.downstream > 0 then note_settling(lane.key, batch, settlement.settleMs) end
  local again = settlement.again
  if again then hold_repeat(lane.key, batch, earliest_window(batch), now + again.inMs, again.all) end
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
if args.audit then
  log_batch(lane.key, batch, args.audit, args.runCauses)
  for _, key in ipairs(args.downstream) do mark_due(key, now) end
end
-- Last, since Redis does not undo a script that fails.
if settlement.action ~= 'postpone' then redis.call('HDEL', batches_key, batch.key) end
redis.call('HDEL', FAULTS_KEY, lane.key)
return cjson.encode({ now = now })
