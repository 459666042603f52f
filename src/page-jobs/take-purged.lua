-- Lets the items of windows that are done settle, and takes those that have.
-- Needs redis/prelude.lua: args, now, call_with
-- Needs page-jobs/keys.lua: PURGED_KEY, SETTLING_KEY
-- Takes: site, doneBefore, settleMs
-- Returns: the items

local AT_ONCE = 2000

local done = redis.call('ZRANGEBYSCORE', PURGED_KEY, '-inf', '(' .. args.doneBefore, 'LIMIT', 0, AT_ONCE)
call_with('ZREM', PURGED_KEY, done)
for _, item in ipairs(done) do redis.call('ZADD', SETTLING_KEY, now + args.settleMs, item) end

local settled = redis.call('ZRANGEBYSCORE', SETTLING_KEY, '-inf', now, 'LIMIT', 0, AT_ONCE)
call_with('ZREM', SETTLING_KEY, settled)
return cjson.encode(settled)
