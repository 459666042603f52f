-- Counts a page of a run, once, however often its job was done.
-- Needs redis/prelude.lua: args
-- Takes: key (the run's), url, verdict, finding (JSON, if it is to be listed), keptSeconds
-- Returns: null

if redis.call('EXISTS', args.key) == 0 or redis.call('SADD', args.key .. ':seen', args.url) == 0 then return 'null' end
redis.call('HINCRBY', args.key, args.verdict, 1)
if args.finding then redis.call('RPUSH', args.key .. ':findings', args.finding) end
for _, suffix in ipairs({ '', ':seen', ':findings' }) do redis.call('EXPIRE', args.key .. suffix, args.keptSeconds) end
return 'null'
