-- Rate limits. A window is a log of requests, so it holds in every span and not only between clock ticks.
-- A bucket is one number: the time at which it will be full again.
-- Needs redis/prelude.lua: now
-- Gives: allowed_at, spend, mark_arrived, quota_usage

local function bucket_cost(limit, items)
  return math.min(limit.counts == 'items' and items or 1, limit.capacity) * 1000 / limit.refillPerSecond
end

local function bucket_full_at(limit)
  return math.max(tonumber(redis.call('GET', limit.key)) or 0, now)
end

-- The time from which every limit allows a request of this many items.
local function allowed_at(limits, items)
  local at = 0
  for _, limit in ipairs(limits) do
    if limit.type == 'window' then
      local nth = redis.call('ZRANGE', limit.key, -limit.requests, -limit.requests, 'WITHSCORES')[2]
      if nth then at = math.max(at, nth + limit.perMs + 1) end
    else
      local depth = limit.capacity * 1000 / limit.refillPerSecond
      at = math.max(at, math.floor(bucket_full_at(limit) + bucket_cost(limit, items) - depth + 0.001))
    end
  end
  return at
end

-- The edge counts a request when it arrives, so it is logged at the latest time that it can.
local function spend(limits, items, request, latest_arrival)
  for _, limit in ipairs(limits) do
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
