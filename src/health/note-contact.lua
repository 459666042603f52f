-- Notes which senders were accepted, and which were refused after that.
-- Needs redis/prelude.lua: args, now
-- Needs health/contact-keys.lua: STRANGERS_KEY, sender_key, contact_key, refusals_key
-- Takes: heard ({site, facts}), senders (the Unsaved of contact.ts, each with an `id`), refusalStandsMs
-- Returns: null

local SENDER_TTL = 90 * 86400
local STRANGERS_TTL = 3600

local function with_more(json, sender)
  local count = (json and cjson.decode(json).count or 0) + sender.refusals
  return cjson.encode({ count = count, at = now, reason = sender.reason })
end

local function end_refusals(site, id)
  local fields = redis.call('HGETALL', refusals_key(site))
  for index = 1, #fields, 2 do
    if fields[index] == id or now - cjson.decode(fields[index + 1]).at > args.refusalStandsMs then
      redis.call('HDEL', refusals_key(site), fields[index])
    end
  end
end

for _, heard in ipairs(args.heard) do
  redis.call('HSET', contact_key(heard.site), 'heardAt', now)
  if heard.facts then redis.call('HSET', contact_key(heard.site), 'facts', heard.facts) end
end

for _, sender in ipairs(args.senders) do
  if sender.site then redis.call('SET', sender_key(sender.id), sender.site, 'EX', SENDER_TTL) end
  if sender.wasAccepted then end_refusals(sender.site, sender.id) end

  local site = sender.refusals > 0 and redis.call('GET', sender_key(sender.id))
  if site then
    local earlier = redis.call('HGET', refusals_key(site), sender.id)
    redis.call('HSET', refusals_key(site), sender.id, with_more(earlier, sender))
  elseif sender.refusals > 0 then
    -- The count begins again after an hour.
    local earlier = redis.call('GET', STRANGERS_KEY)
    redis.call('SET', STRANGERS_KEY, with_more(earlier, sender), 'KEEPTTL')
    if not earlier then redis.call('EXPIRE', STRANGERS_KEY, STRANGERS_TTL) end
  end
end
return 'null'
