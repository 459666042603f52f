-- Stores stories, and drops those that are too old or too many.
-- Needs redis/prelude.lua: root, args, now
-- Takes: stories ({id, at, words}), max, maxAgeMs
-- Returns: null

-- Sorted set with equal scores, so that it can be searched by a story's id: "site cause time " and then its words.
local stories_key = root .. 'stories1'
-- Sorted set: id -> time.
local times_key = root .. 'stories1:times'
local MAX_DROPPED = 2000

for _, story in ipairs(args.stories) do
  redis.call('ZADD', stories_key, 0, story.id .. story.words)
  redis.call('ZADD', times_key, story.at, story.id)
end

local expired = redis.call('ZCOUNT', times_key, '-inf', now - args.maxAgeMs)
local dropped = math.min(math.max(expired, redis.call('ZCARD', times_key) - args.max), MAX_DROPPED)
if dropped > 0 then
  for _, id in ipairs(redis.call('ZRANGE', times_key, 0, dropped - 1)) do
    redis.call('ZREMRANGEBYLEX', stories_key, '[' .. id, '(' .. id .. '~')
  end
  redis.call('ZREMRANGEBYRANK', times_key, 0, dropped - 1)
end
redis.call('PEXPIRE', stories_key, args.maxAgeMs)
redis.call('PEXPIRE', times_key, args.maxAgeMs)
return 'null'
