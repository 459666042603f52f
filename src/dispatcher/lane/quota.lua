-- Rate limits. A window is a log of requests, so it holds in every span and not only between clock ticks.
-- A bucket is one number: the time at which it will be full again.
-- Needs redis/prelude.lua: now
-- Gives: allowed_at, spend, mark_arrived, quota_usage

-- Its key, after a limit's own:
--   :booking  hash: who has booked the next request, at what time, and who made the last
local BOOKING_KEPT_MS = 500
local BOOKING_FORGOTTEN_MS = 60000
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
-- A queue that must wait books the next request, or small ones would take each token before a larger one had enough.
-- The queue that made the last may not book, so that no backlog keeps the others out.
local function allowed_at(limits, items, who)
  local at, to_book = 0, nil
  for _, limit in ipairs(limits) do
    local key, limit_at = limit.key .. ':booking', free_at(limit, items)
    local booked_by, booked_at, last = unpack(redis.call('HMGET', key, 'who', 'at', 'last'))
    local is_booked = booked_by and booked_by ~= who and booked_at + BOOKING_KEPT_MS > now
    if is_booked then limit_at = math.max(limit_at, math.max(tonumber(booked_at), now) + BOOKED_POLL_MS) end
    if limit_at > at then
      at, to_book = limit_at, key
      if is_booked or last == who then to_book = nil end
    end
  end
  if at > now and to_book then
    redis.call('HSET', to_book, 'who', who, 'at', at)
    redis.call('PEXPIREAT', to_book, at + BOOKING_FORGOTTEN_MS)
  end
  return at
end

-- The edge counts a request when it arrives, so it is logged at the latest time that it can.
local function spend(limits, items, who, request, latest_arrival)
  for _, limit in ipairs(limits) do
    if redis.call('EXISTS', limit.key .. ':booking') == 1 then
      redis.call('HDEL', limit.key .. ':booking', 'who')
      redis.call('HSET', limit.key .. ':booking', 'last', who)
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
