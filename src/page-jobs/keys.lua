-- Where the work on a site's pages waits. The 1 is the format's version.
-- Needs redis/prelude.lua: root, args
-- Gives: BUSY_KEY, PURGED_KEY, SETTLING_KEY, TASKS_KEY, LEASES_KEY

-- Set: the sites that have anything in the keys below.
local BUSY_KEY = root .. 'pages1:busy'
-- Sorted set: a confirmed item -> the end of its window.
local PURGED_KEY = root .. 'pages1:' .. args.site .. ':purged'
-- Sorted set: an item that every target has confirmed -> when the edge has settled.
local SETTLING_KEY = root .. 'pages1:' .. args.site .. ':settling'
-- Sorted set: "kind run url" -> its priority, the lowest first.
local TASKS_KEY = root .. 'pages1:' .. args.site .. ':tasks'
-- Sorted set: "id priority task", for each task that a job has -> when it is given to another.
local LEASES_KEY = root .. 'pages1:' .. args.site .. ':leases'
