-- Where contacts are kept. The 1 is the format's version.
-- Needs redis/prelude.lua: root
-- Gives: STRANGERS_KEY, sender_key, contact_key, refusals_key

-- String: the Refusals of contact.ts, of all senders that no site is known for.
local STRANGERS_KEY = root .. 'contact1:strangers'

-- String: the site that this sender was last accepted for.
local function sender_key(id) return root .. 'contact1:sender:' .. id end
-- Hash: heardAt, facts.
local function contact_key(site) return root .. 'contact1:site:' .. site end
-- Hash: a sender's id -> its Refusals since it was last accepted.
local function refusals_key(site) return root .. 'contact1:refusals:' .. site end
