-- Writing to the audit log, for any script.
-- Needs redis/prelude.lua: root
-- Gives: append_audit

-- `audit` is what AuditLog.appendArguments returns.
local function append_audit(audit)
  redis.call('XADD', root .. 'audit', 'MAXLEN', audit.maxEntries, '*', 'record', audit.record)
end
