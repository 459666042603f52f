-- Adding to a lane, within its bounds.
-- Needs redis/prelude.lua: call_with, number_at
-- Needs dispatcher/lane/lane.lua: metadata_key, priority_key, parse_metadata, metadata_of, first_in, drop_queue
-- Gives: scored, enqueue, fold_excess

local MAX_CAUSES_LENGTH = 120

local function scored(score, values)
  local pairs_list = {}
  score = string.format('%d', score)
  for index = 1, #values do
    pairs_list[2 * index - 1] = score
    pairs_list[2 * index] = values[index]
  end
  return pairs_list
end

local function merge_causes(known, cause)
  if #known >= MAX_CAUSES_LENGTH or string.find(',' .. known .. ',', ',' .. cause .. ',', 1, true) then return known end
  return known .. ',' .. cause
end

-- `work` and `stamp` are the Work and Stamp of work.ts.
-- Returns how many items were new. One that was already waiting keeps its place.
local function enqueue(lane, work, stamp)
  local key = lane.key .. ':' .. work.queue
  local known = call_with('HMGET', metadata_key(key), work.values)
  local head = string.format('%d %d %d ', stamp.changedAt, stamp.serial, stamp.lastDue)
  local metadata, added = {}, 0
  for index, value in ipairs(work.values) do
    metadata[2 * index - 1] = value
    if known[index] then
      local changed_at, serial, due, causes = parse_metadata(known[index])
      metadata[2 * index] = string.format('%d %d %d %s', math.min(changed_at, stamp.changedAt),
        math.max(serial, stamp.serial), math.max(due, stamp.lastDue), merge_causes(causes, work.causes[index]))
    else
      added = added + 1
      metadata[2 * index] = head .. work.causes[index]
    end
  end
  call_with('HSET', metadata_key(key), metadata)
  local by_due = scored(stamp.due, work.values)
  call_with('ZADD', key, by_due, 'LT')
  local is_same = work.priority == 'all' and stamp.lastDue == stamp.due
  local priority = work.priority == 'all' and work.values or work.priority
  call_with('ZADD', priority_key(key), is_same and by_due or scored(stamp.lastDue, priority))
  return added
end

local function fold(lane, queue, serial, last_due)
  local key = lane.key .. ':' .. queue
  local due, oldest = first_in(key)
  local changed_at = parse_metadata(metadata_of(key, { oldest })[1])
  drop_queue(key)
  for _, item in ipairs(lane.queues[queue].foldInto) do
    enqueue(lane, { queue = item.queue, values = { item.value }, causes = { 'folded' }, priority = {} },
      { changedAt = changed_at, serial = serial, due = due, lastDue = last_due })
  end
end

-- Folds each queue that would take too long to send, and the largest if there is too much in all.
-- Returns a {queue, count} for each fold.
local function fold_excess(lane, serial, last_due)
  local counts, total, largest = {}, 0, nil
  for queue, rules in pairs(lane.queues) do
    local count = redis.call('ZCARD', lane.key .. ':' .. queue)
    total = total + count
    if rules.foldInto and count > #rules.foldInto then
      counts[queue] = count
      if not largest or count > counts[largest] then largest = queue end
    end
  end

  local folds = {}
  local request_ms = math.max(lane.gapMs + number_at(lane.key, 'paceMs'), 1)
  for queue, count in pairs(counts) do
    local rules = lane.queues[queue]
    local too_slow = not rules.lookup and count / rules.size * request_ms > lane.maxBacklogMs
    if too_slow or count > rules.foldAt or (queue == largest and total > lane.maxPending) then
      fold(lane, queue, serial, last_due)
      folds[#folds + 1] = { queue = queue, count = count }
    end
  end
  return folds
end
