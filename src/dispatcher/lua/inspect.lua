-- A lane's state for operators. `args.dueBy` leaves out the work of later windows.
local lane, due_by = args.lane, args.dueBy or NEVER
local state = {
  now = now,
  paused = is_paused(lane.key),
  heldUntil = tonumber(redis.call('GET', lane.holdKey)),
  confirmedAt = tonumber(redis.call('HGET', lane.key, 'confirmedAt')),
  flushedAt = number_at(lane.key, 'flushedAt'),
  pending = 0, oldestNotes = {}, batches = {}, quotas = {},
  rejected = redis.call('HVALS', lane.key .. ':rejected'),
}

-- An earlier window's global purge may wait an hour for its quota, and later work does not wait for it.
-- Where tags are looked up it may stand for later tags too, which the lookup absorbed.
local function is_earlier_global(queue, note)
  if queue ~= 'global' or not args.dueBy or lane.queues.tags.lookup then return false end
  local _, _, last_due = read_note(note)
  return last_due < due_by
end

local listed = {}
for _, queue in ipairs(QUEUES) do
  local key = lane.key .. ':' .. queue
  local due, oldest = first_in(key)
  local note = oldest and due <= due_by and notes_of(key, { oldest })[1]
  if note and not is_earlier_global(queue, note) then
    state.pending = state.pending + redis.call('ZCOUNT', key, '-inf', due_by)
    table.insert(state.oldestNotes, note)
  end
  for _, limit in ipairs(args.limits[queue] or {}) do
    if not listed[limit.key] then table.insert(state.quotas, quota_usage(limit)) end
    listed[limit.key] = true
  end
end
for _, batch in ipairs(read_batches(lane.key)) do
  if batch.due <= due_by and not is_earlier_global(batch.queue, batch.notes[1]) then
    table.insert(state.batches, batch)
  end
end
for index, json in ipairs(state.rejected) do state.rejected[index] = cjson.decode(json) end
return cjson.encode(state)
