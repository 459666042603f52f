-- What the lanes that go first have carried out, for a target with `after`.
-- Needs redis/prelude.lua: now, call_with
-- Needs dispatcher/lane/batches.lua: read_batches
-- Needs dispatcher/lane/enqueue.lua: scored
-- Needs dispatcher/lane/lane.lua: QUEUES, NEVER, priority_key, parse_metadata, metadata_of, first_in
-- Gives: earliest_window, note_settling, read_upstream

-- For example: an import arrives in the window that ends at 2 s, and an edit in the one that ends at 4 s. Until the
-- upstream lane has finished the import, its watermark is 2 s, and neither window may follow. The edit's tags go ahead
-- once that lane has confirmed them.

-- Its keys, after those of a lane whose edge confirms a purge before it acts on it:
--   :settling          sorted set: "<queue> <item>", or * for any broad purge -> when the edge will have acted
--   :settling:windows  sorted set: the end of a confirmed batch's earliest window -> the same
local ANY_BROAD = '*'
local IS_BROAD = { global = true, site = true, prefixes = true }
-- How many of the newest priority items are tried for going ahead.
local CANDIDATES = 1000

-- The earliest window that a confirmed batch has work from. A broad one may have absorbed any.
local function earliest_window(batch)
  return IS_BROAD[batch.queue] and 1 or batch.due
end

local function note_settling(lane_key, batch, settle_ms)
  local items, windows = {}, { string.format('%d', earliest_window(batch)) }
  for index, value in ipairs(batch.values) do
    items[index] = IS_BROAD[batch.queue] and ANY_BROAD or batch.queue .. ' ' .. value
  end
  for key, members in pairs({ [lane_key .. ':settling'] = items, [lane_key .. ':settling:windows'] = windows }) do
    redis.call('ZREMRANGEBYSCORE', key, '-inf', now)
    call_with('ZADD', key, scored(now + settle_ms, members), 'GT')
    if redis.call('PTTL', key) < settle_ms then redis.call('PEXPIRE', key, settle_ms) end
  end
end

-- Gives a lane's batches, and three times. It has carried out every window that ended before `watermark`, and every
-- broad purge of those before `broad_watermark`. At `settles_at` its edge acts on something.
local function read_progress(upstream)
  local progress = { batches = read_batches(upstream.key), watermark = NEVER, broad_watermark = NEVER }
  local function owes(queue, due)
    progress.watermark = math.min(progress.watermark, due)
    if IS_BROAD[queue] then progress.broad_watermark = math.min(progress.broad_watermark, due) end
  end
  for _, queue in ipairs(QUEUES) do owes(queue, (first_in(upstream.key .. ':' .. queue))) end
  for _, batch in ipairs(progress.batches) do owes(batch.queue, batch.due) end
  -- Until a repeat is to be sent, its items are among those that are settling. Once it is overdue, any may be in it.
  local repeat_at = first_in(upstream.key .. ':repeats')
  if repeat_at < NEVER then
    owes(repeat_at <= now and 'global' or 'tags', (first_in(upstream.key .. ':repeats:windows')))
  end

  local settling = redis.call('ZRANGEBYSCORE', upstream.key .. ':settling', now + 1, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)
  progress.settles_at = tonumber(settling[2]) or NEVER
  if progress.settles_at < NEVER then
    local is_broad = (tonumber(redis.call('ZSCORE', upstream.key .. ':settling', ANY_BROAD)) or 0) > now
    for _, due in ipairs(redis.call('ZRANGEBYSCORE', upstream.key .. ':settling:windows', now + 1, '+inf')) do
      owes(is_broad and 'global' or 'tags', tonumber(due))
    end
  end
  return progress
end

-- Those of the items, each {value, last_due}, that this upstream lane has carried out. For one that looks tags up it
-- is only likely: all that is known is that no URL of the tag's window is left.
local function carried_out(upstream, progress, queue, items)
  local in_flight, busy_windows = {}, {}
  for _, batch in ipairs(progress.batches) do
    for index, value in ipairs(batch.values) do
      in_flight[batch.queue .. ' ' .. value] = true
      if batch.queue == 'urls' then busy_windows[(select(3, parse_metadata(batch.metadata[index])))] = true end
    end
  end
  local function has_urls_left(due)
    if busy_windows[due] == nil then
      busy_windows[due] = redis.call('ZCOUNT', priority_key(upstream.key .. ':urls'), due, due) > 0
    end
    return busy_windows[due]
  end

  local values, names, done = {}, {}, {}
  for index, item in ipairs(items) do values[index], names[index] = item.value, queue .. ' ' .. item.value end
  local pending = call_with('ZMSCORE', upstream.key .. ':' .. queue, values)
  local settles_at = call_with('ZMSCORE', upstream.key .. ':settling', names)
  for index, item in ipairs(items) do
    local is_owed = pending[index] or in_flight[names[index]] or (tonumber(settles_at[index]) or 0) > now
      or progress.broad_watermark <= item.last_due
      or (upstream.looksUp and queue == 'tags' and has_urls_left(item.last_due))
    if not is_owed then done[#done + 1] = item end
  end
  return done
end

-- While a target is being renamed, its work waits under both names.
local function with_other_names(upstreams)
  local all = {}
  for _, upstream in ipairs(upstreams) do
    all[#all + 1] = upstream
    for _, key in ipairs(redis.call('HMGET', upstream.key, 'successor', 'predecessor')) do
      if key then all[#all + 1] = { key = key, looksUp = upstream.looksUp } end
    end
  end
  return all
end

-- Gives the least of the upstream lanes' `watermark` and `settles_at`, and `ahead`: a function that lists a queue's
-- priority items that need not wait for the watermark, as every one of those lanes has carried them out.
local function read_upstream(lane_key, named)
  local upstreams = with_other_names(named)
  local state, progresses = { watermark = NEVER, settles_at = NEVER }, {}
  for index, upstream in ipairs(upstreams) do
    progresses[index] = read_progress(upstream)
    state.watermark = math.min(state.watermark, progresses[index].watermark)
    state.settles_at = math.min(state.settles_at, progresses[index].settles_at)
    state.looks_up = state.looks_up or upstream.looksUp
  end

  function state.ahead(queue, aged_due)
    if IS_BROAD[queue] or aged_due < state.watermark then return {} end
    local key, items = lane_key .. ':' .. queue, {}
    local values = redis.call('ZREVRANGEBYSCORE', priority_key(key), aged_due, '-inf', 'LIMIT', 0, CANDIDATES)
    for index, entry in ipairs(metadata_of(key, values)) do
      local _, _, last_due = parse_metadata(entry)
      if last_due <= aged_due then items[#items + 1] = { value = values[index], last_due = last_due } end
    end
    for index, upstream in ipairs(upstreams) do items = carried_out(upstream, progresses[index], queue, items) end
    for index, item in ipairs(items) do items[index] = item.value end
    return items
  end
  return state
end
