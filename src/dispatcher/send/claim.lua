-- Needs redis/prelude.lua: root, args, now, number_at, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batches, save_batch
-- Needs dispatcher/lane/lane.lua: NEVER, DUE_KEY, FAULTS_KEY, first_in, is_paused
-- Needs dispatcher/lane/quota.lua: allowed_at, spend
-- Needs dispatcher/lane/repeats.lua: release_repeats
-- Needs dispatcher/lane/upstream.lua: read_upstream
-- Needs dispatcher/lane/young-changes.lua: old_enough, window_ready_at
-- Needs dispatcher/send/cut.lua: cut
-- Needs dispatcher/settle/runs.lua: close_runs
-- Takes: the ClaimTerms of claim.ts, format, maxFaults, lane, limits, upstream, batchKey (for a new batch)
-- Returns: {next = 'send', batch}, {next = 'wait', waitMs} or {next = 'stop'}

local lane = args.lane
local lease_key = lane.key .. ':lease'

-- A failing batch holds its queue back, so that an outage merges work. Once it has failed for this long, it may be
-- the batch and not the edge that is at fault, and another may pass it.
local STUCK_MS = 60000
local MAX_STUCK = 3
-- The audit log is not kept waiting for longer.
local LONG_WAIT_MS = 2000
-- The lease that version 0.1.0 sets on a lane that nobody is sending yet.
local WAKING = 'waking'
-- URLs and tags take turns, so that a backlog of one does not delay the other.
local ORDERS = { { 'global', 'site', 'prefixes', 'tags', 'urls' }, { 'global', 'site', 'prefixes', 'urls', 'tags' } }

-- Nothing will happen until new work, an upstream lane or an operator wakes it.
local function stop()
  close_runs(lane.key)
  redis.call('ZREM', DUE_KEY, lane.key)
  return cjson.encode({ next = 'stop' })
end

local function begin(batch)
  batch.attempts = batch.attempts + 1
  save_batch(lane.key, batch)
  local who, request = lane.key .. ':' .. batch.queue, batch.key .. ':' .. batch.attempts
  spend(args.limits[batch.queue], #batch.values, who, request, now + args.sendMs)
  -- Settling sets this again from the answer, but a sender that dies never settles.
  if lane.gapMs > 0 and not lane.queues[batch.queue].lookup then
    redis.call('HSET', lane.key, 'nextSendAt', now + args.sendWithinMs + lane.gapMs)
  end
  redis.call('HINCRBY', lane.key, 'sent', 1)
  redis.call('SET', lease_key, batch.key, 'PX', args.sendWithinMs)
  redis.call('ZADD', DUE_KEY, now + args.sendWithinMs, lane.key)
  return cjson.encode({ next = 'send', batch = batch })
end

local function may_cut(queue, waiting)
  if lane.queues[queue].lookup and redis.call('ZCARD', lane.key .. ':urls') >= lane.maxPending then return false end
  for _, batch in ipairs(waiting) do
    if queue == 'global' or now - batch.cutAt < STUCK_MS then return false end
  end
  return #waiting < MAX_STUCK
end

allow_when_full()
local holder = redis.call('GET', lease_key)
if holder and holder ~= WAKING then
  redis.call('ZADD', DUE_KEY, now + redis.call('PTTL', lease_key), lane.key)
  return cjson.encode({ next = 'stop' })
end
local format = tonumber(redis.call('HGET', root .. 'state', 'format')) or args.format
if format ~= args.format then return cjson.encode({ next = 'stop' }) end
local fault = redis.call('HGET', FAULTS_KEY, lane.key)
if is_paused(lane.key) or (fault and cjson.decode(fault).count >= args.maxFaults) then return stop() end

local repeat_at = release_repeats(lane.key, now)
local batches, first_due, has_work = read_batches(lane.key), {}, repeat_at < NEVER
for queue in pairs(lane.queues) do
  first_due[queue] = first_in(lane.key .. ':' .. queue)
  has_work = has_work or first_due[queue] < NEVER
end
if not has_work and #batches == 0 then
  if fault then redis.call('HDEL', FAULTS_KEY, lane.key) end
  return stop()
end
table.sort(batches, function(a, b) return a.notBefore < b.notBefore end)

local upstream = read_upstream(lane.key, args.upstream)
local aged = old_enough(lane.siteKey, args.minAgeMs)
-- Whole windows may be sent up to here: their changes are old enough, and the targets that go first have acted on them.
local ready_by = math.min(aged.due, upstream.watermark - 1)
local edge_free_at = math.max(number_at(lane.key, 'nextSendAt'), tonumber(redis.call('GET', lane.holdKey)) or 0)
local sent = number_at(lane.key, 'sent')

local wake_at = math.min(upstream.settles_at, repeat_at)
local function is_time(queue, items, not_before)
  local at = math.max(not_before, lane.queues[queue].lookup and 0 or edge_free_at)
  if at <= now then at = allowed_at(args.limits[queue], items, lane.key .. ':' .. queue) end
  wake_at = math.min(wake_at, at)
  return at <= now
end

local function cut_if_time(queue)
  local due, ahead = first_due[queue], upstream.ahead(queue, aged.due)
  if due >= upstream.watermark and #ahead == 0 then return nil end
  local ready = redis.call('ZCOUNT', lane.key .. ':' .. queue, '-inf', ready_by) + #ahead
  local not_before = #ahead > 0 and now or window_ready_at(lane.siteKey, due, args.minAgeMs)
  if not is_time(queue, math.min(lane.queues[queue].size, ready), not_before) then return nil end
  return cut(lane, queue, {
    key = args.batchKey, sent = sent, ready_by = ready_by, ready_serial = aged.serial, watermark = upstream.watermark,
    ahead = ahead, ahead_is_guess = upstream.looks_up and queue == 'tags',
  })
end

for _, queue in ipairs(ORDERS[sent % #ORDERS + 1]) do
  if lane.queues[queue] then
    local waiting = {}
    for _, batch in ipairs(batches) do
      if batch.queue == queue then
        if is_time(queue, #batch.values, batch.notBefore) then return begin(batch) end
        waiting[#waiting + 1] = batch
      end
    end
    local batch = first_due[queue] < NEVER and may_cut(queue, waiting) and cut_if_time(queue)
    if batch then return begin(batch) end
  end
end
if wake_at == NEVER then return stop() end
if wake_at > now + LONG_WAIT_MS then close_runs(lane.key) end
redis.call('ZADD', DUE_KEY, wake_at, lane.key)
return cjson.encode({ next = 'wait', waitMs = wake_at - now })
