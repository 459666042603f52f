allow_when_full()
append_audit(args)
return 'null'
