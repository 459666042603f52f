-- Gives a job the most urgent task, unless the site has as many jobs as it may. Takes back those of jobs that died.
-- Needs redis/prelude.lua: root, args, now
-- Needs page-jobs/keys.lua: BUSY_KEY, PURGED_KEY, SETTLING_KEY, TASKS_KEY, LEASES_KEY
-- Takes: site, id, concurrency, leaseMs
-- Returns: the lease, "id priority task", or null

local MAX_SKIPPED = 2000

for _, lease in ipairs(redis.call('ZRANGEBYSCORE', LEASES_KEY, '-inf', now)) do
  redis.call('ZREM', LEASES_KEY, lease)
  redis.call('ZADD', TASKS_KEY, 'LT', string.match(lease, '^%S+ (%S+) (.*)$'))
end
if redis.call('EXISTS', PURGED_KEY, SETTLING_KEY, TASKS_KEY, LEASES_KEY) == 0 then
  redis.call('SREM', BUSY_KEY, args.site)
end
if redis.call('ZCARD', LEASES_KEY) >= args.concurrency then return 'null' end

for _ = 1, MAX_SKIPPED do
  local task, priority = unpack(redis.call('ZPOPMIN', TASKS_KEY))
  if not task then break end
  -- The tasks of a run that was called off are dropped here.
  local run = string.match(task, '^%S+ (%S+)')
  if run == '-' or redis.call('EXISTS', root .. 'run1:' .. run) == 1 then
    local lease = args.id .. ' ' .. priority .. ' ' .. task
    redis.call('ZADD', LEASES_KEY, now + args.leaseMs, lease)
    return cjson.encode(lease)
  end
end
return 'null'
