-- Records that a lane's cache is empty as of now.
-- Needs redis/prelude.lua: args, now
-- Takes: key (the lane's)
-- Returns: null

redis.call('HSET', args.key, 'flushedAt', now)
return 'null'
