-- Reads a slice of what waits in some of a lane's queues, and first drops the slice that was read before.
-- Needs redis/prelude.lua: args, now, call_with, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batches
-- Needs dispatcher/lane/lane.lua: metadata_key, metadata_of, remove_items
-- Needs dispatcher/lane/repeats.lua: release_repeats
-- Takes: key (the lane's), queues, moved (a list of Leftovers, from leftovers.ts)
-- Returns: a list of Leftovers

local SLICE = 1000

allow_when_full()
for _, part in ipairs(args.moved) do
  if part.batchKey then
    redis.call('HDEL', args.key .. ':batches', part.batchKey)
  else
    -- An item that has changed again since it was read stays, and is read again.
    local key, unchanged = args.key .. ':' .. part.queue, {}
    for index, entry in ipairs(call_with('HMGET', metadata_key(key), part.values)) do
      if not entry or entry == part.metadata[index] then unchanged[#unchanged + 1] = part.values[index] end
    end
    remove_items(key, unchanged)
  end
end

release_repeats(args.key, now)
local parts, is_wanted = {}, {}
for _, queue in ipairs(args.queues) do
  is_wanted[queue] = true
  local key = args.key .. ':' .. queue
  local values = redis.call('ZRANGE', key, 0, SLICE - 1)
  if #values > 0 then parts[#parts + 1] = { queue = queue, values = values, metadata = metadata_of(key, values) } end
end
for _, batch in ipairs(read_batches(args.key)) do
  if is_wanted[batch.queue] then parts[#parts + 1] = { queue = batch.queue, values = batch.values, batchKey = batch.key } end
end
return cjson.encode(parts)
