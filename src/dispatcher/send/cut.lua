-- Takes a batch out of one of a lane's queues.
-- Needs redis/prelude.lua: now, call_with
-- Needs dispatcher/lane/batches.lua: save_batch
-- Needs dispatcher/lane/lane.lua: NEVER, metadata_key, priority_key, parse_metadata, metadata_of, remove_items
-- Gives: cut

-- The rest of a batch goes to the oldest items, so that bulk work is never starved.
local PRIORITY_SHARE = 0.8

local function pick(key, size, terms)
  local values, picked = {}, {}
  local function take(candidates, up_to)
    for _, value in ipairs(candidates) do
      if #values < up_to and not picked[value] then
        picked[value] = true
        values[#values + 1] = value
      end
    end
  end
  -- A batch of one cannot be shared, so every fifth is left to the oldest item.
  local priority = size > 1 and math.floor(size * PRIORITY_SHARE) or (terms.sent % 5 == 4 and 0 or 1)
  take(terms.ahead, priority)
  if redis.call('ZCOUNT', key, '-inf', terms.ready_by) > size - #values then
    take(redis.call('ZREVRANGEBYSCORE', priority_key(key), terms.ready_by, '-inf', 'LIMIT', 0, priority), priority)
  end
  take(redis.call('ZRANGEBYSCORE', key, '-inf', terms.ready_by, 'LIMIT', 0, size), size)
  take(terms.ahead, size)
  return values
end

local function with_priority(key, values)
  local found = {}
  for index, score in ipairs(call_with('ZMSCORE', priority_key(key), values)) do
    if score then found[#found + 1] = values[index] end
  end
  return found
end

local function keep_pending(key, value, due)
  redis.call('ZADD', key, 'GT', due, value)
  redis.call('ZADD', priority_key(key), 'XX', 'GT', due, value)
end

-- `terms` has the batch's key, how many the lane has sent, and what may go: the windows up to ready_by, the changes up to
-- ready_serial, and the items that are `ahead` of the upstream lanes' watermark, which is a guess if ahead_is_guess.
local function cut(lane, queue, terms)
  local key, rules = lane.key .. ':' .. queue, lane.queues[queue]
  local values = pick(key, rules.size, terms)
  local batch = {
    key = terms.key, queue = queue, values = values, metadata = metadata_of(key, values), due = NEVER,
    priority = rules.lookup and with_priority(key, values) or nil,
    upstreamWatermark = terms.watermark, serial = terms.ready_serial, cutAt = now, attempts = 0, notBefore = 0,
  }
  local is_ahead, finished = {}, {}
  for _, value in ipairs(terms.ahead) do is_ahead[value] = true end
  for index, score in ipairs(call_with('ZMSCORE', key, values)) do
    local value = values[index]
    local _, serial, last_due = parse_metadata(batch.metadata[index])
    -- A Redis that evicts keys can take a queue and leave its priority items.
    batch.due = math.min(batch.due, tonumber(score) or last_due)
    if is_ahead[value] and not terms.ahead_is_guess then
      finished[#finished + 1] = value
    elseif last_due >= terms.watermark then
      -- It has a change that an upstream target may have yet to carry out, and must go out again after that.
      keep_pending(key, value, terms.watermark)
      if is_ahead[value] then redis.call('ZREM', priority_key(key), value) end
    elseif last_due > terms.ready_by and serial > terms.ready_serial then
      -- Its last change is too young, so it goes out again with that change's window.
      keep_pending(key, value, last_due)
      -- Its age and causes begin anew, or an item that never stops changing would seem ever more overdue.
      redis.call('HSET', metadata_key(key), value, string.format('%d %d %d changed-again', now, serial, last_due))
    else
      finished[#finished + 1] = value
    end
  end
  -- First, since Redis does not undo a script that fails.
  save_batch(lane.key, batch)
  remove_items(key, finished)
  return batch
end
