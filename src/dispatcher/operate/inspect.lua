-- Reads a lane's state for operators.
-- Needs redis/prelude.lua: args, now, number_at
-- Needs dispatcher/lane/batches.lua: read_batches, read_rejected
-- Needs dispatcher/lane/lane.lua: QUEUES, NEVER, FAULTS_KEY, parse_metadata, metadata_of, first_in, is_paused
-- Needs dispatcher/lane/quota.lua: quota_usage
-- Takes: lane, limits, dueBy (if given, the work of later windows is left out)
-- Returns: the Inspection of inspect.ts

local lane, due_by = args.lane, args.dueBy or NEVER
local fault = redis.call('HGET', FAULTS_KEY, lane.key)
local state = {
  now = now,
  fault = fault and cjson.decode(fault) or nil,
  paused = is_paused(lane.key),
  heldUntil = tonumber(redis.call('GET', lane.holdKey)),
  confirmedAt = tonumber(redis.call('HGET', lane.key, 'confirmedAt')),
  flushedAt = number_at(lane.key, 'flushedAt'),
  waiting = {}, oldestMetadata = {}, batches = {}, quotas = {},
  rejected = read_rejected(lane.key),
}

-- An earlier window's global purge may wait an hour for its quota, and later work does not wait for it.
-- Where tags are looked up it may stand for later tags too, which the lookup absorbed.
local function is_earlier_global(queue, metadata)
  if queue ~= 'global' or not args.dueBy or lane.queues.tags.lookup then return false end
  local _, _, last_due = parse_metadata(metadata)
  return last_due < due_by
end

state.repeats = redis.call('ZCOUNT', lane.key .. ':repeats:windows', '-inf', due_by)

local listed = {}
for _, queue in ipairs(QUEUES) do
  local key = lane.key .. ':' .. queue
  local due, oldest = first_in(key)
  local metadata = oldest and due <= due_by and metadata_of(key, { oldest })[1]
  if metadata and not is_earlier_global(queue, metadata) then
    state.waiting[queue] = redis.call('ZCOUNT', key, '-inf', due_by)
    table.insert(state.oldestMetadata, metadata)
  end
  for _, limit in ipairs(args.limits[queue] or {}) do
    if not listed[limit.key] then table.insert(state.quotas, quota_usage(limit)) end
    listed[limit.key] = true
  end
end
for _, batch in ipairs(read_batches(lane.key)) do
  if batch.due <= due_by and not is_earlier_global(batch.queue, batch.metadata[1]) then
    table.insert(state.batches, batch)
  end
end
return cjson.encode(state)
