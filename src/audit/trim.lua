-- Drops the entries that are too old.
-- Needs redis/prelude.lua: root, args, now
-- Takes: maxAgeMs
-- Returns: how many it dropped

return cjson.encode(redis.call('XTRIM', root .. 'audit', 'MINID', math.max(now - args.maxAgeMs, 0)))
