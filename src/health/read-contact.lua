-- Reads what note-contact.lua has noted of a site.
-- Needs redis/prelude.lua: args, now
-- Needs health/contact-keys.lua: STRANGERS_KEY, contact_key, refusals_key
-- Takes: site
-- Returns: {now, heardAt, facts (JSON), refusals (a list), strangers}

local heard_at, facts = unpack(redis.call('HMGET', contact_key(args.site), 'heardAt', 'facts'))
local strangers = redis.call('GET', STRANGERS_KEY)
local refusals = redis.call('HVALS', refusals_key(args.site))
for index, json in ipairs(refusals) do refusals[index] = cjson.decode(json) end
return cjson.encode({
  now = now,
  heardAt = tonumber(heard_at),
  facts = facts or nil,
  refusals = refusals,
  strangers = strangers and cjson.decode(strangers) or nil,
})
