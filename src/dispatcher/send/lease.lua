-- Extends a lease during a slow request, or gives it up (0 ms) so that another sidecar need not wait for it.
-- Needs redis/prelude.lua: args
-- Takes: key (the lane's), holder, ms
-- Returns: null

if redis.call('GET', args.key .. ':lease') == args.holder then redis.call('PEXPIRE', args.key .. ':lease', args.ms) end
return 'null'
