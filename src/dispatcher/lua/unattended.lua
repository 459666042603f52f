-- Lists the lanes that have work and nobody sending it.
local unattended = {}
for _, key in ipairs(args.keys) do
  local holder = redis.call('GET', key .. ':lease')
  if (not holder or holder == WAKING) and not is_paused(key) and watermark(key) < NEVER then
    unattended[#unattended + 1] = key
  end
end
return cjson.encode(unattended)
