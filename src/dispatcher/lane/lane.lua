-- A lane's pending items.
-- Needs redis/prelude.lua: root, now, call_with
-- Gives: QUEUES, NEVER, DUE_KEY, FAULTS_KEY, mark_due, metadata_key, priority_key, parse_metadata, metadata_of,
--   first_in, is_paused, remove_items, drop_queue

-- Its keys, after the lane's own:
--   (itself)          hash: paused, nextSendAt, paceMs, confirmedAt, flushedAt, sent (a count of attempts),
--                     and what carry-over.ts keeps: settings, successor, predecessor
--   :lease            who is sending, or the key of the batch whose job is about to
--   :<queue>          sorted set: item -> the end of the window that it first changed in
--   :<queue>:notes    hash: item -> its metadata, "firstChangedAt lastSerial lastDue cause,cause"
--   :<queue>:express  sorted set: priority items, which overtake bulk work -> the end of their latest window
--   :batches          hash: idempotency key -> a batch that is cut and not yet confirmed
--   :rejected         hash: "<queue> <item>" -> why the edge refused it
local QUEUES = { 'global', 'site', 'prefixes', 'urls', 'tags' }
local NEVER = 9e13

-- Sorted set: a lane -> when it should next be asked for a batch. Any sidecar wakes those that are overdue.
local DUE_KEY = root .. 'due'
-- Hash: a lane -> how its scripts have failed, as faults.ts writes it.
local FAULTS_KEY = root .. 'faults'

local function mark_due(lane_key, at)
  redis.call('ZADD', DUE_KEY, 'LT', at, lane_key)
end

-- These two keep the names that they have in format 1.
local function metadata_key(queue_key) return queue_key .. ':notes' end
local function priority_key(queue_key) return queue_key .. ':express' end

local function parse_metadata(entry)
  local changed_at, serial, due, causes = string.match(entry, '^(%d+) (%d+) (%d+) (.*)$')
  return tonumber(changed_at), tonumber(serial), tonumber(due), causes
end

-- A Redis that evicts keys can take a queue's metadata and leave its items, which must still go out.
local function metadata_of(queue_key, values)
  local metadata = call_with('HMGET', metadata_key(queue_key), values)
  for index = 1, #values do metadata[index] = metadata[index] or string.format('%d 0 0 unknown', now) end
  return metadata
end

local function first_in(queue_key)
  local first = redis.call('ZRANGE', queue_key, 0, 0, 'WITHSCORES')
  return tonumber(first[2]) or NEVER, first[1]
end

local function is_paused(lane_key)
  return redis.call('HEXISTS', lane_key, 'paused') == 1
end

local function remove_items(queue_key, values)
  call_with('ZREM', queue_key, values)
  call_with('ZREM', priority_key(queue_key), values)
  call_with('HDEL', metadata_key(queue_key), values)
end

local function drop_queue(queue_key)
  redis.call('UNLINK', queue_key, metadata_key(queue_key), priority_key(queue_key))
end
