-- Takes or renews a lane's lease, and gives its holder the next batch that may be sent or the time to wait.
-- Needs redis/prelude.lua: root, args, now, call_with, number_at, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batches, save_batch
-- Needs dispatcher/lane/lane.lua: NEVER, WAKING, metadata_key, priority_key, parse_metadata, metadata_of, first_in,
--   watermark, is_paused, remove_items
-- Needs dispatcher/lane/quota.lua: allowed_at, spend
-- Needs dispatcher/lane/young-changes.lua: old_enough, window_ready_at
-- Takes: the ClaimTerms of claim.ts, format, lane, limits, order (the queues to try), batchKey (for a new batch)
-- Returns: {next = 'send', batch, flushedAt}, {next = 'wait', waitMs, behindUpstream} or {next = 'stop'}

local lane = args.lane
local lease_key = lane.key .. ':lease'

-- A failing batch holds its queue back, so that an outage merges work. Once it has failed for this long, it may be
-- the batch and not the edge that is at fault, and another may pass it.
local STUCK_MS = 60000
local MAX_STUCK = 3
-- The rest of a batch goes to the oldest items, so that bulk work is never starved.
local PRIORITY_SHARE = 0.8

local function pick(key, size, ready_by)
  local values, picked = {}, {}
  local function take(candidates)
    for _, value in ipairs(candidates) do
      if #values < size and not picked[value] then
        picked[value] = true
        values[#values + 1] = value
      end
    end
  end
  -- A batch of one cannot be shared, so every fifth is left to the oldest item.
  local priority = size > 1 and math.floor(size * PRIORITY_SHARE) or (args.turn % 5 == 4 and 0 or 1)
  if redis.call('ZCOUNT', key, '-inf', ready_by) > size then
    take(redis.call('ZREVRANGEBYSCORE', priority_key(key), ready_by, '-inf', 'LIMIT', 0, priority))
  end
  take(redis.call('ZRANGEBYSCORE', key, '-inf', ready_by, 'LIMIT', 0, size))
  return values
end

local function keep_pending(key, value, due)
  redis.call('ZADD', key, due, value)
  redis.call('ZADD', priority_key(key), 'XX', 'GT', due, value)
end

local function cut(queue, ready_by, ready_serial, upstream_watermark)
  local key = lane.key .. ':' .. queue
  local values = pick(key, lane.queues[queue].size, ready_by)
  local metadata = metadata_of(key, values)
  local due, finished = NEVER, {}
  for index, score in ipairs(call_with('ZMSCORE', key, values)) do
    due = math.min(due, tonumber(score))
    local _, serial, last_due = parse_metadata(metadata[index])
    if last_due >= upstream_watermark then
      -- It has a later change that an upstream target has yet to confirm, and must go out again after that.
      keep_pending(key, values[index], upstream_watermark)
    elseif last_due > ready_by and serial > ready_serial then
      -- Its last change is too young, so it goes out again with that change's window.
      keep_pending(key, values[index], last_due)
      -- Its age and causes begin anew, or an item that never stops changing would seem ever more overdue.
      redis.call('HSET', metadata_key(key), values[index], string.format('%d %d %d changed-again', now, serial, last_due))
    else
      finished[#finished + 1] = values[index]
    end
  end
  remove_items(key, finished)
  return {
    key = args.batchKey, queue = queue, values = values, metadata = metadata, due = due,
    upstreamWatermark = upstream_watermark, serial = ready_serial,
    cutAt = now, attempts = 0, notBefore = 0,
  }
end

local function begin(batch)
  batch.attempts = batch.attempts + 1
  save_batch(lane.key, batch)
  spend(args.limits[batch.queue], #batch.values, batch.key .. ':' .. batch.attempts, now + args.sendMs)
  -- Settling sets this again from the answer, but a sender that dies never settles.
  if lane.gapMs > 0 and not lane.queues[batch.queue].lookup then
    redis.call('HSET', lane.key, 'nextSendAt', now + args.sendWithinMs + lane.gapMs)
  end
  return cjson.encode({ next = 'send', batch = batch, flushedAt = number_at(lane.key, 'flushedAt') })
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
if holder and holder ~= WAKING and holder ~= args.holder then return cjson.encode({ next = 'stop' }) end
local format = tonumber(redis.call('HGET', root .. 'state', 'format')) or args.format
if format ~= args.format or is_paused(lane.key) or watermark(lane.key) == NEVER then
  redis.call('DEL', lease_key)
  return cjson.encode({ next = 'stop' })
end
redis.call('SET', lease_key, args.holder, 'PX', args.leaseMs)

-- Only windows that ended before this may be sent, since the targets that go first have confirmed them.
local upstream_watermark = NEVER
for _, upstream in ipairs(lane.upstream) do upstream_watermark = math.min(upstream_watermark, watermark(upstream)) end
local aged = old_enough(lane.siteKey, args.minAgeMs)
local ready_by = math.min(aged.due, upstream_watermark - 1)
local edge_free_at = math.max(number_at(lane.key, 'nextSendAt'), tonumber(redis.call('GET', lane.holdKey)) or 0)
local batches = read_batches(lane.key)
table.sort(batches, function(a, b) return a.notBefore < b.notBefore end)

local wake_at = NEVER
local function is_time(queue, items, not_before)
  local rules = lane.queues[queue]
  local at = math.max(not_before, rules.lookup and 0 or edge_free_at, allowed_at(args.limits[queue], items))
  wake_at = math.min(wake_at, at)
  return at <= now
end

for _, queue in ipairs(args.order) do
  local waiting = {}
  for _, batch in ipairs(batches) do
    if batch.queue == queue then
      if is_time(queue, #batch.values, batch.notBefore) then return begin(batch) end
      waiting[#waiting + 1] = batch
    end
  end
  local key = lane.key .. ':' .. queue
  local due = first_in(key)
  if due < upstream_watermark and may_cut(queue, waiting) then
    local items = math.min(lane.queues[queue].size, redis.call('ZCOUNT', key, '-inf', math.max(due, ready_by)))
    if is_time(queue, items, window_ready_at(lane.siteKey, due, args.minAgeMs)) then
      return begin(cut(queue, ready_by, aged.serial, upstream_watermark))
    end
  end
end
return cjson.encode({ next = 'wait', waitMs = wake_at - now, behindUpstream = upstream_watermark <= now })
