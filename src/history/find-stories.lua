-- Finds the latest stories between each pair of bounds.
-- Needs redis/prelude.lua: root, args
-- Takes: bounds (a list of [lowest, highest]), limit
-- Returns: a list of stored stories for each pair

local found = {}
for index, pair in ipairs(args.bounds) do
  found[index] = redis.call('ZREVRANGEBYLEX', root .. 'stories1', '[' .. pair[2], '[' .. pair[1], 'LIMIT', 0, args.limit)
end
return cjson.encode(found)
