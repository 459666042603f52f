-- Drops pages that the edge no longer holds either, a few at a time, and describes what is left.
for _, list in ipairs({ ':main', ':minor' }) do
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', args.key .. list, '-inf', now - args.ttlMs, 'LIMIT', 0, 200)) do
    remove_page(id)
  end
end
return cjson.encode({
  now = now,
  urls = redis.call('HLEN', args.key .. ':pages'),
  gapAt = tonumber(redis.call('HGET', args.key, 'gapAt')),
  gapReason = redis.call('HGET', args.key, 'gapReason') or nil,
})
