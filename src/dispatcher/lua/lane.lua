-- Reading a lane. Its keys, after the lane's own:
--   (itself)          hash: paused, nextSendAt, paceMs, confirmedAt, flushedAt
--   :lease            who is sending
--   :<queue>          sorted set: item -> the end of the window that it first changed in
--   :<queue>:notes    hash: item -> "firstChangedAt lastSerial lastDue cause,cause"
--   :<queue>:express  sorted set: the items that overtake bulk work -> the end of their latest window
--   :batches          hash: idempotency key -> a batch that is cut and not yet confirmed
--   :rejected         hash: "<queue> <item>" -> why the edge refused it
local QUEUES = { 'global', 'site', 'prefixes', 'urls', 'tags' }
local NEVER = 9e13

-- The lease of a lane for which a job has been asked, but which nobody is sending yet.
local WAKING = 'waking'

local function read_note(note)
  local changed_at, serial, due, causes = string.match(note, '^(%d+) (%d+) (%d+) (.*)$')
  return tonumber(changed_at), tonumber(serial), tonumber(due), causes
end

-- A Redis that evicts keys can take a queue's notes and leave its items, which must still go out.
local function notes_of(queue_key, values)
  local notes = call_with('HMGET', queue_key .. ':notes', values)
  for index = 1, #values do notes[index] = notes[index] or string.format('%d 0 0 unknown', now) end
  return notes
end

local function read_batches(lane_key)
  local batches = redis.call('HVALS', lane_key .. ':batches')
  for index, json in ipairs(batches) do batches[index] = cjson.decode(json) end
  return batches
end

local function first_in(queue_key)
  local first = redis.call('ZRANGE', queue_key, 0, 0, 'WITHSCORES')
  return tonumber(first[2]) or NEVER, first[1]
end

-- The lane has confirmed every change whose window ended before this.
local function watermark(lane_key)
  local due = NEVER
  for _, queue in ipairs(QUEUES) do due = math.min(due, (first_in(lane_key .. ':' .. queue))) end
  for _, batch in ipairs(read_batches(lane_key)) do due = math.min(due, batch.due) end
  return due
end

local function is_paused(lane_key)
  return redis.call('HEXISTS', lane_key, 'paused') == 1
end

local function remove_items(queue_key, values)
  call_with('ZREM', queue_key, values)
  call_with('ZREM', queue_key .. ':express', values)
  call_with('HDEL', queue_key .. ':notes', values)
end
