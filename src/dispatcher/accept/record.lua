-- Records a group of requests for every target, all or nothing. With no requests it only checks for lost data.
-- Needs redis/prelude.lua: root, args, now, call_with, number_at
-- Needs dispatcher/lane/enqueue.lua: scored, enqueue, fold_excess
-- Needs dispatcher/lane/lane.lua: mark_due
-- Needs dispatcher/lane/young-changes.lua: note_change
-- Takes: a GroupWrite of record.ts, with `format`, `minAgeMs` and `maxRemembered`, the most that a change log holds
-- Returns: {now, sites, lostAt}, or a refusal (format, replayed or full), in which case nothing is recorded

local state_key = root .. 'state'
local LAST_WRITE_TTL = 7 * 86400

-- A timestamp is good for 300 s either side of the clock, so three 5-minute sets outlast any nonce's use.
local NONCE_PERIOD = 300000
local period = math.floor(now / NONCE_PERIOD)

-- Each sidecar numbers its writes, and Redis keeps the highest. If that has gone back, writes answered 202 are gone.
local last_write = tonumber(redis.call('GET', args.lastWriteKey)) or 0

local function notice_loss()
  local format = redis.call('HGET', state_key, 'format')
  if format and tonumber(format) ~= args.format then return format end
  local lost = (not format and args.usedBefore) or last_write < args.confirmed
  if not format then redis.call('HSET', state_key, 'format', args.format) end
  if lost then
    redis.call('HSET', state_key, 'lostAt', now)
    redis.call('SET', args.lastWriteKey, args.confirmed, 'EX', LAST_WRITE_TTL)
  elseif #args.sites == 0 and redis.call('TTL', args.lastWriteKey) < LAST_WRITE_TTL / 2 then
    redis.call('EXPIRE', args.lastWriteKey, LAST_WRITE_TTL)
  end
end

local function replayed_nonces()
  local replayed = {}
  for age = 0, 2 do
    for index, seen in ipairs(call_with('SMISMEMBER', root .. 'nonces:' .. (period - age), args.nonces)) do
      if seen == 1 then replayed[#replayed + 1] = args.nonces[index] end
    end
  end
  return replayed
end

-- Work that no broad purge covers cannot be folded, so the only way to bound it is to refuse more.
local function full_lane()
  for _, site in ipairs(args.sites) do
    for _, entry in ipairs(site.lanes) do
      for _, work in ipairs(entry.work) do
        local lane = entry.rules
        if work.queue ~= 'global' and not lane.queues[work.queue].foldInto
          and redis.call('ZCARD', lane.key .. ':' .. work.queue) >= lane.maxPending then
          return { key = lane.key, queue = work.queue }
        end
      end
    end
  end
end

local function remember_changes(site)
  local key = site.key .. ':changed'
  call_with('ZADD', key, scored(now, site.changed))
  local excess = redis.call('ZCARD', key) - args.maxRemembered
  if excess > 0 then
    redis.call('HSET', site.key, 'forgottenAt', redis.call('ZRANGE', key, excess - 1, excess - 1, 'WITHSCORES')[2])
    redis.call('ZREMRANGEBYRANK', key, 0, excess - 1)
  end
end

local function record_site(site)
  local due = number_at(site.key, 'windowEnd')
  if due <= now then
    due = now + args.windowMs
    redis.call('HSET', site.key, 'windowEnd', due)
  end
  local serial = redis.call('HINCRBY', site.key, 'serial', 1)
  note_change(site.key, serial, args.minAgeMs)
  if #site.changed > 0 then remember_changes(site) end

  local lanes = {}
  for index, entry in ipairs(site.lanes) do
    local lane, added = entry.rules, 0
    for _, work in ipairs(entry.work) do
      added = added + enqueue(lane, work, { changedAt = now, serial = serial, due = due, lastDue = due })
    end
    mark_due(lane.key, due)
    lanes[index] = { added = added, folds = added > 0 and fold_excess(lane, serial, due) or {} }
  end
  return { due = due, lanes = lanes }
end

local other_format = notice_loss()
if other_format then return cjson.encode({ refusal = 'format', format = other_format }) end
local replayed = replayed_nonces()
if #replayed > 0 then return cjson.encode({ refusal = 'replayed', nonces = replayed }) end
local full = full_lane()
if full then return cjson.encode({ refusal = 'full', lane = full.key, queue = full.queue }) end

if #args.nonces > 0 then
  call_with('SADD', root .. 'nonces:' .. period, args.nonces)
  redis.call('PEXPIREAT', root .. 'nonces:' .. period, (period + 3) * NONCE_PERIOD)
end
for site_key, present in pairs(args.pageCaches) do redis.call('HSET', site_key, 'pageCache', tostring(present)) end
local sites = {}
if #args.sites > 0 then redis.call('SET', args.lastWriteKey, math.max(args.write, last_write), 'EX', LAST_WRITE_TTL) end
for index, site in ipairs(args.sites) do sites[index] = record_site(site) end
return cjson.encode({ now = now, sites = sites, lostAt = redis.call('HGET', state_key, 'lostAt') or nil })
