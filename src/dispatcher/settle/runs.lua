-- An edge that takes one item a request would fill the audit log, so a run of such confirmations shares an entry.
-- Needs redis/prelude.lua: now
-- Needs audit/append.lua: append_audit
-- Gives: close_run, log_batch

-- Its keys, after the lane's own:
--   :run        hash: kind, since, and the record and maxEntries of the run's latest confirmation
--   :run:items  list: its items
local MIN_BACKLOG = 20
local MAX_ITEMS = 500
local MAX_MS = 10000

local function close_run(lane_key)
  local key = lane_key .. ':run'
  local record, max_entries = unpack(redis.call('HMGET', key, 'record', 'maxEntries'))
  if not record then return end
  append_audit({ record = record, maxEntries = max_entries }, redis.call('LRANGE', key .. ':items', 0, -2))
  redis.call('DEL', key, key .. ':items')
end

-- `kind` is the same for confirmations that may share an entry, and unset for one that may not.
local function log_batch(lane_key, batch, audit, kind)
  local key = lane_key .. ':run'
  local open_kind, since = unpack(redis.call('HMGET', key, 'kind', 'since'))
  if open_kind ~= kind then close_run(lane_key) end
  local backlog = redis.call('ZCARD', lane_key .. ':' .. batch.queue)
  if not kind or (open_kind ~= kind and backlog < MIN_BACKLOG) then return append_audit(audit, {}) end

  since = open_kind == kind and tonumber(since) or now
  redis.call('HSET', key, 'kind', kind, 'since', since, 'record', audit.record, 'maxEntries', audit.maxEntries)
  local count = redis.call('RPUSH', key .. ':items', batch.values[1])
  if backlog == 0 or count >= MAX_ITEMS or now - since >= MAX_MS then close_run(lane_key) end
end
