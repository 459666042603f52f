-- Lists the lanes that have work and nobody sending it.
-- Needs redis/prelude.lua: args
-- Needs dispatcher/lane/lane.lua: NEVER, WAKING, watermark, is_paused
-- Takes: keys (of lanes)
-- Returns: the keys of those that are unattended

local unattended = {}
for _, key in ipairs(args.keys) do
  local holder = redis.call('GET', key .. ':lease')
  if (not holder or holder == WAKING) and not is_paused(key) and watermark(key) < NEVER then
    unattended[#unattended + 1] = key
  end
end
return cjson.encode(unattended)
