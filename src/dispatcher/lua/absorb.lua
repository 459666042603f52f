-- Removes pending items that a confirmed broad purge covered, unless they changed again after it was cut.
-- Redis may have lost the batch, and counts serial numbers anew if so: a low one is then no proof of an earlier change.
if redis.call('HEXISTS', args.key .. ':batches', args.batchKey) == 0 then return '[]' end
local key = args.key .. ':' .. args.queue
local covered, notes = {}, {}
for index, note in ipairs(call_with('HMGET', key .. ':notes', args.values)) do
  if note then
    local _, serial, last_due = read_note(note)
    if serial <= args.serial and last_due < args.horizon then
      covered[#covered + 1] = args.values[index]
      notes[#notes + 1] = note
    end
  end
end
remove_items(key, covered)
return cjson.encode(notes)
