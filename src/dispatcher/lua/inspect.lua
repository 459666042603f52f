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
local listed = {}
for _, queue in ipairs(QUEUES) do
  local key = lane.key .. ':' .. queue
  local due, oldest = first_in(key)
  state.pending = state.pending + redis.call('ZCOUNT', key, '-inf', due_by)
  if oldest and due <= due_by then table.insert(state.oldestNotes, notes_of(key, { oldest })[1]) end
  for _, limit in ipairs(lane.queues[queue] and lane.queues[queue].limits or {}) do
    if not listed[limit.key] then table.insert(state.quotas, quota_usage(limit)) end
    listed[limit.key] = true
  end
end
for _, batch in ipairs(read_batches(lane.key)) do
  if batch.due <= due_by then table.insert(state.batches, batch) end
end
for index, json in ipairs(state.rejected) do state.rejected[index] = cjson.decode(json) end
return cjson.encode(state)
