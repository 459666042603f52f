-- Drops pages that the edge no longer holds either, a few at a time, and describes what is left.
-- Needs redis/prelude.lua: args, now
-- Needs page-index/pages.lua: NORMAL_KEY, LOW_PRIORITY_KEY, TAGS_AT_ONCE, remove_page
-- Takes: key (the index's), ttlMs
-- Returns: {now, urls, gapAt, gapReason}

local tag_count = 0
for _, key in ipairs({ NORMAL_KEY, LOW_PRIORITY_KEY }) do
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', key, '-inf', now - args.ttlMs, 'LIMIT', 0, 200)) do
    if tag_count < TAGS_AT_ONCE then tag_count = tag_count + remove_page(id) end
  end
end
return cjson.encode({
  now = now,
  urls = redis.call('HLEN', args.key .. ':pages'),
  gapAt = tonumber(redis.call('HGET', args.key, 'gapAt')),
  gapReason = redis.call('HGET', args.key, 'gapReason') or nil,
})
