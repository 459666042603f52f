redis.call('HSET', args.key, 'flushedAt', now)
return 'null'
