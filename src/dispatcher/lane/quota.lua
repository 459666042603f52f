-- Rate limits. A window is a log of requests, so it holds in every span and not only between clock ticks.
-- A bucket is one number: the time at which it will be full again.
-- Needs redis/prelude.lua: now
-- Gives: ask_turn, spend, mark_arrived, quota_usage

-- Its key, after a limit's own:
--   :turn  hash: who has booked the next request, at what time, and who made the last
local TURN_KEPT_MS = 500
local TURN_FORGOTTEN_MS = 60000
local BOOKED_POLL_MS = 50

local function bucket_cost(limit, items)
  return math.min(limit.counts == 'items' and items or 1, limit.capacity) * 1000 / limit.refillPerSecond
end

local function bucket_full_at(limit)
  return math.max(tonumber(redis.call('GET', limit.key)) or 0, now)
end

local function free_at(limit, items)
  if limit.type == 'window' then
    local nth = redis.call('ZRANGE', limit.key, -limit.requests, -limit.requests, 'WITHSCORES')[2]
    return nth and nth + limit.perMs + 1 or 0
  end
  local depth = limit.capacity * 1000 / limit.refillPerSecond
  return math.floor(bucket_full_at(limit) + bucket_cost(limit, items) - depth + 0.001)
end

-- The time from which the limits allow `who`, a lane's queue, a request of this many items.
-- A queue that must wait books the next turn, or small requests would take each token before a larger one had enough.
-- The queue that had the last turn may not book, so that no backlog keeps the others out.
local function ask_turn(limits, items, who)
  local at, scarcest = 0, nil
  for _, limit in ipairs(limits) do
    local limit_at = free_at(limit, items)
    local booked_by, booked_at, last = unpack(redis.call('HMGET', limit.key .. ':turn', 'who', 'at', 'last'))
    local is_booked = booked_by and booked_by ~= who and booked_at + TURN_KEPT_MS > now
    if is_booked then limit_at = math.max(limit_at, math.max(tonumber(booked_at), now) + BOOKED_POLL_MS) end
    if limit_at > at then at, scarcest = limit_at, not is_booked and last ~= who and limit end
  end
  if at > now and scarcest then
    redis.call('HSET', scarcest.key .. ':turn', 'who', who, 'at', at)
    redis.call('PEXPIREAT', scarcest.key .. ':turn', at + TURN_FORGOTTEN_MS)
  end
  return at
end

-- The edge counts a request when it arrives, so it is logged at the latest time that it can.
local function spend(limits, items, who, request, latest_arrival)
  for _, limit in ipairs(limits) do
    if redis.call('EXISTS', limit.key .. ':turn') == 1 then
      redis.call('HDEL', limit.key .. ':turn', 'who')
      redis.call('HSET', limit.key .. ':turn', 'last', who)
    end
    if limit.type == 'window' then
      redis.call('ZREMRANGEBYSCORE', limit.key, '-inf', now - limit.perMs - 1)
      redis.call('ZADD', limit.key, latest_arrival, request)
      redis.call('PEXPIREAT', limit.key, latest_arrival + limit.perMs + 1)
    else
      local full_at = bucket_full_at(limit) + bucket_cost(limit, items)
      redis.call('SET', limit.key, full_at, 'PXAT', math.ceil(full_at) + 1)
    end
  end
end

local function mark_arrived(limits, request)
  for _, limit in ipairs(limits) do
    if limit.type == 'window' then redis.call('ZADD', limit.key, 'XX', now, request) end
  end
end

local function quota_usage(limit)
  if limit.type == 'window' then
    return { name = limit.name, limit = limit.requests, used = redis.call('ZCOUNT', limit.key, now - limit.perMs, '+inf') }
  end
  local used = math.ceil((bucket_full_at(limit) - now) * limit.refillPerSecond / 1000)
  return { name = limit.name, limit = limit.capacity, used = math.min(used, limit.capacity) }
end
