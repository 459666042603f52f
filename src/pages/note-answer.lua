-- Slows a site's requests down by how long an answer took, and backs off from a server that has failed.
-- Needs redis/prelude.lua: args, now, number_at
-- Takes: key (as for take-turn.lua), server, restMs, hasFailed, toldMs (from Retry-After), maxBackoffMs
-- Returns: null

local FIRST_BACKOFF_MS = 1000

redis.call('HSET', args.key, 'nextAt', math.max(number_at(args.key, 'nextAt'), now + args.restMs))
if args.hasFailed then
  local failures = redis.call('HINCRBY', args.key, args.server .. ' failures', 1)
  local backoff_ms = math.min(math.max(FIRST_BACKOFF_MS * 2 ^ (failures - 1), args.toldMs), args.maxBackoffMs)
  redis.call('HSET', args.key, args.server .. ' failedUntil', math.ceil(now + backoff_ms))
else
  redis.call('HDEL', args.key, args.server .. ' failures')
end
redis.call('EXPIRE', args.key, 3600)
return 'null'
