-- Removes pending items that a confirmed broad purge covered, unless they changed just before its cut, or since.
-- Needs redis/prelude.lua: args, call_with
-- Needs dispatcher/lane/lane.lua: metadata_key, parse_metadata, remove_items
-- Takes: key (the lane's), queue, values, and the broad purge's batchKey, serial and upstreamWatermark
-- Returns: the metadata of each item that it removed

-- Redis may have lost the batch, and counts serial numbers anew if so: a low one is then no proof of an earlier change.
if redis.call('HEXISTS', args.key .. ':batches', args.batchKey) == 0 then return '[]' end
local key = args.key .. ':' .. args.queue
local covered, metadata = {}, {}
for index, entry in ipairs(call_with('HMGET', metadata_key(key), args.values)) do
  if entry then
    local _, serial, last_due = parse_metadata(entry)
    if serial <= args.serial and last_due < args.upstreamWatermark then
      covered[#covered + 1] = args.values[index]
      metadata[#metadata + 1] = entry
    end
  end
end
remove_items(key, covered)
return cjson.encode(metadata)
