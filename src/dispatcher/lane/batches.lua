-- A lane's unconfirmed batches and rejected items, as JSON.
-- Gives: read_batch, read_batches, save_batch, read_rejected, save_rejected

-- Format 1 has other names for some fields. Only this file knows them.
local TO_STORED = { metadata = 'notes', upstreamWatermark = 'horizon' }
local FROM_STORED = { notes = 'metadata', horizon = 'upstreamWatermark' }

local function renamed(fields, names)
  local copy = {}
  for name, value in pairs(fields) do copy[names[name] or name] = value end
  return copy
end

local function read_batch(lane_key, batch_key)
  local json = redis.call('HGET', lane_key .. ':batches', batch_key)
  if json then return renamed(cjson.decode(json), FROM_STORED) end
end

local function read_batches(lane_key)
  local batches = redis.call('HVALS', lane_key .. ':batches')
  for index, json in ipairs(batches) do batches[index] = renamed(cjson.decode(json), FROM_STORED) end
  return batches
end

local function save_batch(lane_key, batch)
  redis.call('HSET', lane_key .. ':batches', batch.key, cjson.encode(renamed(batch, TO_STORED)))
end

local function read_rejected(lane_key)
  local items = redis.call('HVALS', lane_key .. ':rejected')
  for index, json in ipairs(items) do items[index] = renamed(cjson.decode(json), { note = 'metadata' }) end
  return items
end

-- `item` is {queue, value, metadata, due, at, failure}.
local function save_rejected(lane_key, item)
  local json = cjson.encode(renamed(item, { metadata = 'note' }))
  redis.call('HSET', lane_key .. ':rejected', item.queue .. ' ' .. item.value, json)
end
