-- Takes the pages whose turn to be checked has come.
-- Needs redis/prelude.lua: args, now, number_at
-- Takes: key, gapMs (between two checks), maxAtOnce, relistMs (until a listing that has not succeeded is tried again)
-- Returns: the Sample of sampler.ts

-- Its keys, after that one:
--   (itself)  hash: lastAt (of a sample), count, listAt (when the pages are next listed)
--   :purged   sorted set: URL -> when it was purged
--   :checked  sorted set: every known URL -> when it was last checked, or 0
local purged_key, checked_key = args.key .. ':purged', args.key .. ':checked'

local needs_list = number_at(args.key, 'listAt') <= now
if needs_list then redis.call('HSET', args.key, 'listAt', now + args.relistMs) end

local function next_url(count)
  local url = count % 2 == 0 and redis.call('ZPOPMAX', purged_key)[1]
  if url then return url end
  local oldest = redis.call('ZRANGE', checked_key, 0, 0, 'WITHSCORES')
  if oldest[1] and tonumber(oldest[2]) < now then return oldest[1] end
end

-- Time in which nothing was checked is not made up for, beyond the second between two calls.
local last_at = math.max(number_at(args.key, 'lastAt'), now - args.gapMs - 1000)
local count, urls = number_at(args.key, 'count'), {}
while last_at + args.gapMs <= now and #urls < args.maxAtOnce do
  local url = next_url(count)
  if not url then break end
  redis.call('ZADD', checked_key, now, url)
  urls[#urls + 1], last_at, count = url, last_at + args.gapMs, count + 1
end
if #urls > 0 then redis.call('HSET', args.key, 'lastAt', string.format('%.3f', last_at), 'count', count) end
return cjson.encode({ urls = urls, needsList = needs_list, nextInMs = last_at + args.gapMs - now })
