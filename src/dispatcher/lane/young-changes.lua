-- A site's changes that are too young to purge: a page rendered just before them may still be on its way to the edge.
-- Needs redis/prelude.lua: now, number_at
-- Gives: note_change, old_enough, window_ready_at

-- Its key, after the site's own:
--   :young  sorted set: the serial number of a write -> when it was accepted

local function note_change(site_key, serial, min_age_ms)
  local key = site_key .. ':young'
  redis.call('ZREMRANGEBYSCORE', key, '-inf', now - min_age_ms)
  -- Padded, because the writes of one millisecond are sorted as text.
  redis.call('ZADD', key, now, string.format('%016d', serial))
end

-- Every change up to this serial number, and every window that ended by this time, is old enough to purge.
local function old_enough(site_key, min_age_ms)
  local first_young = redis.call('ZRANGEBYSCORE', site_key .. ':young', now - min_age_ms + 1, '+inf',
    'WITHSCORES', 'LIMIT', 0, 1)
  if #first_young == 0 then return { serial = number_at(site_key, 'serial'), due = now } end
  return { serial = tonumber(first_young[1]) - 1, due = math.min(now, tonumber(first_young[2]) - 1) }
end

-- When the window that ends at `due` has ended and its last change is old enough. Later windows cannot put that off.
local function window_ready_at(site_key, due, min_age_ms)
  local last = redis.call('ZREVRANGEBYSCORE', site_key .. ':young', due, '-inf', 'WITHSCORES', 'LIMIT', 0, 1)
  if #last == 0 then return due end
  return math.max(due, tonumber(last[2]) + min_age_ms)
end
