-- Confirmed purges that must be sent once more. They are held apart until then, and keep their window open.
-- Needs redis/prelude.lua: now
-- Needs dispatcher/lane/enqueue.lua: enqueue
-- Needs dispatcher/lane/lane.lua: parse_metadata, first_in
-- Gives: hold_repeat, release_repeats

-- Its keys, after the lane's own:
--   :repeats          sorted set: a repeat, as JSON -> when it is to be sent
--   :repeats:windows  sorted set: the key of the batch that it repeats -> the end of its earliest window
local CAUSE = 'sent-again'
local RELEASED_AT_ONCE = 20

-- Unless `all` is set, it leaves out the items that were sent for no other cause than to be repeated.
local function hold_repeat(lane_key, batch, due, at, all)
  local values = {}
  for index, value in ipairs(batch.values) do
    if all or select(4, parse_metadata(batch.metadata[index])) ~= CAUSE then values[#values + 1] = value end
  end
  if #values == 0 then return end
  local held = { key = batch.key, queue = batch.queue, values = values, serial = batch.serial, due = due, lastDue = batch.due }
  redis.call('ZADD', lane_key .. ':repeats', at, cjson.encode(held))
  redis.call('ZADD', lane_key .. ':repeats:windows', due, batch.key)
end

-- Queues some of those that are to be sent by that time, and returns the time of the next.
local function release_repeats(lane_key, by)
  local key = lane_key .. ':repeats'
  for _ = 1, RELEASED_AT_ONCE do
    local at, json = first_in(key)
    if not json or at > by then return at end
    local held, causes = cjson.decode(json), {}
    for index = 1, #held.values do causes[index] = CAUSE end
    enqueue({ key = lane_key }, { queue = held.queue, values = held.values, causes = causes, priority = {} },
      { changedAt = now, serial = held.serial, due = held.due, lastDue = held.lastDue })
    redis.call('ZREM', key, json)
    redis.call('ZREM', key .. ':windows', held.key)
  end
  return now
end
