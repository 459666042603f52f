-- Appends an entry that belongs to no batch, even when Redis is full.
-- Needs redis/prelude.lua: args, allow_when_full
-- Needs audit/append.lua: append_audit
-- Takes: record (JSON), maxEntries
-- Returns: null

allow_when_full()
append_audit(args)
return 'null'
