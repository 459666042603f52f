-- Hands the lane to one sender of the batch that it is kept for. A job that is late or doubled gets nothing.
-- Needs redis/prelude.lua: args, now, number_at, allow_when_full
-- Needs dispatcher/lane/batches.lua: read_batch
-- Takes: key (the lane's), batchKey, holder, leaseMs
-- Returns: the Taken of take.ts

allow_when_full()
local lease_key = args.key .. ':lease'
local batch = read_batch(args.key, args.batchKey)
if not batch or redis.call('GET', lease_key) ~= args.batchKey then return cjson.encode({ now = now, batch = batch }) end
local within_ms = redis.call('PTTL', lease_key)
redis.call('SET', lease_key, args.holder, 'PX', args.leaseMs)
return cjson.encode({ now = now, batch = batch, withinMs = within_ms, flushedAt = number_at(args.key, 'flushedAt') })
