-- Adds to the hourly counts of a site's causes, which are a hash of the Counted of ranking.ts.
-- Needs redis/prelude.lua: args, now
-- Takes: key, tallies ({id, cause, times, emptied}), hours (how many to keep), maxCauses
-- Returns: null

local HOUR_MS = 3600000
local this_hour = math.floor(now / HOUR_MS)

local function recent_hours(json)
  local hours = {}
  for _, counted in ipairs(json and cjson.decode(json).hours or {}) do
    if counted.hour > this_hour - args.hours then hours[#hours + 1] = counted end
  end
  return hours
end

local function drop_least(count)
  local fields, causes = redis.call('HGETALL', args.key), {}
  for index = 1, #fields, 2 do
    local emptied = 0
    for _, counted in ipairs(recent_hours(fields[index + 1])) do emptied = emptied + counted.emptied end
    causes[#causes + 1] = { id = fields[index], emptied = emptied }
  end
  table.sort(causes, function(a, b) return a.emptied < b.emptied end)
  for index = 1, count do redis.call('HDEL', args.key, causes[index].id) end
end

for _, tally in ipairs(args.tallies) do
  local hours = recent_hours(redis.call('HGET', args.key, tally.id))
  if #hours == 0 or hours[#hours].hour ~= this_hour then
    hours[#hours + 1] = { hour = this_hour, times = 0, emptied = 0 }
  end
  local latest = hours[#hours]
  latest.times, latest.emptied = latest.times + tally.times, latest.emptied + tally.emptied
  redis.call('HSET', args.key, tally.id, cjson.encode({ cause = tally.cause, lastAt = now, hours = hours }))
end

local excess = redis.call('HLEN', args.key) - args.maxCauses
if excess > 0 then drop_least(excess) end
redis.call('PEXPIRE', args.key, args.hours * HOUR_MS)
return 'null'
