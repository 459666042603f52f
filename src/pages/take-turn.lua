-- Takes a site's next turn to be asked for a page, if that has come.
-- Needs redis/prelude.lua: args, now, number_at
-- Takes: key (a hash of nextAt, and each server's failures and failedUntil), server, gapMs
-- Returns: {waitMs, failures}, where a wait of 0 means that the turn is taken, and failures are those being waited out

local failed_until = number_at(args.key, args.server .. ' failedUntil')
local wait_ms = math.max(number_at(args.key, 'nextAt'), failed_until, now) - now
if wait_ms == 0 then
  redis.call('HSET', args.key, 'nextAt', now + args.gapMs)
  redis.call('EXPIRE', args.key, 3600)
end
local failures = failed_until > now and number_at(args.key, args.server .. ' failures') or 0
return cjson.encode({ waitMs = wait_ms, failures = failures })
