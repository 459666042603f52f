-- Drops all that is pending in one queue of a lane.
-- Needs redis/prelude.lua: args
-- Needs dispatcher/lane/lane.lua: drop_queue
-- Takes: key (the lane's), queue
-- Returns: null

drop_queue(args.key .. ':' .. args.queue)
return 'null'
