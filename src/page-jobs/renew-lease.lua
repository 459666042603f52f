-- Keeps a task with its job for longer. With 0 ms, it gives the task back.
-- Needs redis/prelude.lua: args, now
-- Needs page-jobs/keys.lua: LEASES_KEY
-- Takes: site, lease, leaseMs
-- Returns: whether the job still had it

if not redis.call('ZSCORE', LEASES_KEY, args.lease) then return 'false' end
redis.call('ZADD', LEASES_KEY, now + args.leaseMs, args.lease)
return 'true'
