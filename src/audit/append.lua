-- `audit` is what AuditLog.appendArguments returns.
local function append_audit(audit)
  redis.call('XADD', root .. 'audit', 'MAXLEN', audit.maxEntries, '*', 'record', audit.record)
end
