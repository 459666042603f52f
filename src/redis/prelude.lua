-- What every script begins with. `root` starts this installation's keys, and `args` is the one JSON value it takes.
-- Gives: root, args, now, call_with, number_at, allow_when_full

local root = KEYS[1]
local args = cjson.decode(ARGV[1])

-- Redis's clock is the only one used, so several sidecars agree on windows and limits.
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

-- unpack() fails near 8,000 values. Even, so that pairs stay together.
local CHUNK = 4000

-- Runs a command over a list of any length, and joins the replies if they are lists.
local function call_with(command, key, list, flag)
  local replies = {}
  for first = 1, #list, CHUNK do
    local last = math.min(first + CHUNK - 1, #list)
    local reply
    if flag then
      reply = redis.call(command, key, flag, unpack(list, first, last))
    else
      reply = redis.call(command, key, unpack(list, first, last))
    end
    if type(reply) == 'table' then
      for index = 1, #reply do replies[first + index - 1] = reply[index] end
    end
  end
  return replies
end

local function number_at(key, field)
  return tonumber(redis.call('HGET', key, field)) or 0
end

-- A full Redis refuses a script at its first write, unless that write frees memory.
-- Sending is what empties a full Redis, so the scripts that send begin with this.
local function allow_when_full()
  redis.call('DEL', root .. 'nothing')
end
