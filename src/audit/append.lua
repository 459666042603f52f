-- Writing to the audit log, for any script.
-- Needs redis/prelude.lua: root
-- Gives: append_audit

-- `audit` is what AuditLog.appendArguments returns. `earlier` lists items that were confirmed just as its own was.
local function append_audit(audit, earlier)
  local fields = { 'record', audit.record }
  if #earlier > 0 then fields = { 'record', audit.record, 'earlier', table.concat(earlier, ' ') } end
  redis.call('XADD', root .. 'audit', 'MAXLEN', audit.maxEntries, '*', unpack(fields))
end
