-- Lists the lanes that should have been asked for a batch by now.
-- Needs redis/prelude.lua: now
-- Needs dispatcher/lane/lane.lua: DUE_KEY
-- Takes: nothing
-- Returns: their keys

local AT_ONCE = 500

return cjson.encode(redis.call('ZRANGEBYSCORE', DUE_KEY, '-inf', now, 'LIMIT', 0, AT_ONCE))
