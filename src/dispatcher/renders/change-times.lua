-- Forgets a site's changes that are older than `keepMs`, and says when each item last changed.
-- Needs redis/prelude.lua: args, now, call_with, number_at
-- Takes: siteKey, items, keepMs
-- Returns: {now, forgottenAt, repeatedUpTo, changedAt}

local key = args.siteKey .. ':changed'
local expired = redis.call('ZREVRANGEBYSCORE', key, now - args.keepMs, '-inf', 'WITHSCORES', 'LIMIT', 0, 1)
if expired[2] then
  redis.call('ZREMRANGEBYSCORE', key, '-inf', expired[2])
  redis.call('HSET', args.siteKey, 'forgottenAt', expired[2])
end
return cjson.encode({
  now = now,
  forgottenAt = number_at(args.siteKey, 'forgottenAt'),
  repeatedUpTo = number_at(args.siteKey, 'repeatedUpTo'),
  changedAt = call_with('ZMSCORE', key, args.items),
})
