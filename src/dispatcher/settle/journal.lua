-- Follows the position in an edge's journal. One that is no higher than it was before the request has begun again.
-- Needs redis/prelude.lua: args, now, number_at, allow_when_full
-- Takes: key, startedAt (of the request), and the JournalEntry of targets/target.ts
-- Returns: for how many more ms the edge's nodes may skip purges, or 0

local KEPT_MS = 30 * 86400000

allow_when_full()
local is_ahead = args.position > number_at(args.key, 'position')
local began_again = not is_ahead and number_at(args.key, 'seenAt') <= args.startedAt
if is_ahead or began_again then redis.call('HSET', args.key, 'position', args.position, 'seenAt', now) end
if began_again then redis.call('HSET', args.key, 'caughtUpAt', now + args.catchUpMs) end
redis.call('PEXPIRE', args.key, KEPT_MS)
return cjson.encode(math.max(number_at(args.key, 'caughtUpAt') - now, 0))
