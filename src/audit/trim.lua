return cjson.encode(redis.call('XTRIM', root .. 'audit', 'MINID', math.max(now - args.maxAgeMs, 0)))
