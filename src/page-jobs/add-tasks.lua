-- Adds tasks. One that is waiting already keeps the better of its two priorities.
-- Needs redis/prelude.lua: args
-- Needs page-jobs/keys.lua: BUSY_KEY, TASKS_KEY
-- Takes: site, tasks ({text, priority}), maxWaiting (if given, nothing is added past it)
-- Returns: null

if args.maxWaiting and redis.call('ZCARD', TASKS_KEY) >= args.maxWaiting then return 'null' end
for _, task in ipairs(args.tasks) do redis.call('ZADD', TASKS_KEY, 'LT', task.priority, task.text) end
redis.call('SADD', BUSY_KEY, args.site)
return 'null'
