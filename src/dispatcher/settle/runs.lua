-- An edge that takes one item a request would fill the audit log, so a run of such confirmations shares an entry.
-- Needs redis/prelude.lua: now, call_with
-- Needs audit/append.lua: append_audit
-- Gives: close_runs, log_batch

-- Its keys, after those of the lane's queues of tags and of URLs:
--   :run         hash: since, and the record and maxEntries of the run's latest confirmation
--   :run:items   list: its items
--   :run:causes  set: their causes
local MIN_BACKLOG = 20
local MAX_ITEMS = 500
local MAX_MS = 10000

local function close_run(key)
  local record, max_entries = unpack(redis.call('HMGET', key, 'record', 'maxEntries'))
  if not record then return end
  local items, causes = redis.call('LRANGE', key .. ':items', 0, -1), redis.call('SMEMBERS', key .. ':causes')
  append_audit({ record = record, maxEntries = max_entries }, #items > 1 and { items = items, causes = causes } or nil)
  redis.call('DEL', key, key .. ':items', key .. ':causes')
end

local function close_runs(lane_key)
  close_run(lane_key .. ':tags:run')
  close_run(lane_key .. ':urls:run')
end

-- `causes` is unset for a batch that needs an entry of its own.
local function log_batch(lane_key, batch, audit, causes)
  if not causes then return append_audit(audit) end
  local queue_key = lane_key .. ':' .. batch.queue
  local key, backlog = queue_key .. ':run', redis.call('ZCARD', queue_key)
  local since = tonumber(redis.call('HGET', key, 'since'))
  if not since and backlog < MIN_BACKLOG then return append_audit(audit) end

  since = since or now
  redis.call('HSET', key, 'since', since, 'record', audit.record, 'maxEntries', audit.maxEntries)
  call_with('SADD', key .. ':causes', causes)
  local count = redis.call('RPUSH', key .. ':items', batch.values[1])
  if backlog == 0 or count >= MAX_ITEMS or now - since >= MAX_MS then close_run(key) end
end
