-- Writing to the audit log, for any script.
-- Needs redis/prelude.lua: root
-- Gives: append_audit

-- `audit` is what AuditLog.appendArguments returns. If it is the last of a run, `run` has the items and causes of all.
local function append_audit(audit, run)
  local more = run and { 'items', table.concat(run.items, ' '), 'causes', table.concat(run.causes, ' ') } or {}
  redis.call('XADD', root .. 'audit', 'MAXLEN', audit.maxEntries, '*', 'record', audit.record, unpack(more))
end
