#!lua flags=allow-oom
-- Every change to the store, each atomic and safe to repeat. ARGV is the format, a function's name, its arguments.
-- allow-oom: a full Redis refuses new batches, but still takes results, tickets and deletions.
--
-- A task is one instance with one method. A unit is a list of tasks that one worker leases. A batch's units wait in
-- "fresh", or in "seen" once they have a first schedule, and stay in "units" until all their tasks are finished.

local PARTS = {'meta', 'refusals', 'labels', 'instances', 'summaries', 'schedules', 'finished', 'failed', 'proven',
               'cut', 'units', 'fresh', 'seen', 'attached'}
local ACTIVE, LEASES, HOLDERS = 'dueline:active', 'dueline:leases', 'dueline:holders'
local PASSING = 'dueline:passing' -- the batches that only answer a page's question, by their expiry
local MOST_TRIES = 3
local FIRST_WAIT, LATER_WAIT = 1, 10 -- seconds without a main worker before the express lane steps in
local SWEEP_EVERY, OUTAGE = 0.2, 3

local call = redis.call
local clock = call('TIME')
local now = clock[1] + clock[2] / 1e6
local changes = {}

local function key(batch, part) return 'dueline:batch:' .. batch .. ':' .. part end
local function is_finished(batch, task) return call('SISMEMBER', key(batch, 'finished'), task) == 1 end
local function is_cancelled(batch) return call('HEXISTS', key(batch, 'meta'), 'cancelled') == 1 end
local function holds(batch, unit, holder) return call('HGET', HOLDERS, batch .. ':' .. unit) == holder end
local function load_unit(batch, unit) return cjson.decode(call('HGET', key(batch, 'units'), unit)) end
local function touch(batch) call('HINCRBY', key(batch, 'meta'), 'revision', 1) end

local function enqueue(batch, tasks, tries, queue, push)
  if #tasks == 0 or is_cancelled(batch) then return end
  local unit = call('HINCRBY', key(batch, 'meta'), 'last_unit', 1)
  call('HSET', key(batch, 'units'), unit, cjson.encode({tasks = tasks, tries = tries}))
  call(push, key(batch, queue), unit)
end

local function end_if_idle(batch)
  if call('EXISTS', key(batch, 'units')) == 0 and call('SREM', ACTIVE, batch) == 1 then
    call('HSET', key(batch, 'meta'), 'ended', now)
  end
  touch(batch)
end

local function drop_lease(batch, unit)
  local lease = batch .. ':' .. unit
  local lane = string.match(call('HGET', HOLDERS, lease), '^%a+')
  call('HINCRBY', key(batch, 'meta'), 'running_' .. lane, -1)
  call('ZREM', LEASES, lease)
  call('HDEL', HOLDERS, lease)
  call('HDEL', key(batch, 'units'), unit)
end

local function leased_units(batch)
  local units = {}
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do
    local owner, unit = string.match(lease, '^(.*):(%d+)$')
    if owner == batch then units[#units + 1] = unit end
  end
  return units
end

local function fail(batch, task, reason)
  local summary = cjson.encode({state = 'failed', error = reason})
  call('HSET', key(batch, 'summaries'), task, summary)
  call('SADD', key(batch, 'finished'), task)
  call('SADD', key(batch, 'failed'), task)
end

-- Puts back a unit's unfinished tasks, except `kept`.
local function hand_back(batch, unit, kept)
  local record, fresh = load_unit(batch, unit), {}
  for _, task in ipairs(record.tasks) do
    if task ~= kept and not is_finished(batch, task) then
      if call('HEXISTS', key(batch, 'schedules'), task) == 1 then
        enqueue(batch, {task}, record.tries, 'seen', 'RPUSH')
      else
        fresh[#fresh + 1] = task
      end
    end
  end
  enqueue(batch, fresh, record.tries, 'fresh', 'LPUSH')
  return record
end

local function queued(batch) return call('LLEN', key(batch, 'fresh')) + call('LLEN', key(batch, 'seen')) end

local function is_starved(batch)
  local times = call('HMGET', key(batch, 'meta'), 'opened', 'claimed')
  local since = times[2] and times[2] + LATER_WAIT or times[1] + FIRST_WAIT
  return now > since and call('LLEN', key(batch, 'fresh')) > 0
end

-- The batch with the fewest workers on it, then the one that has had the least of their time.
local function neediest(lane)
  local chosen, fewest, least
  for _, batch in ipairs(call('SMEMBERS', ACTIVE)) do
    if (lane == 'main' and queued(batch) > 0) or (lane == 'express' and is_starved(batch)) then
      local use = call('HMGET', key(batch, 'meta'), 'running_' .. lane, 'served')
      local running, served = tonumber(use[1] or 0), tonumber(use[2] or 0)
      if not chosen or running < fewest or (running == fewest and served < least) then
        chosen, fewest, least = batch, running, served
      end
    end
  end
  return chosen
end

local function start_round(batch, chunks)
  local meta = key(batch, 'meta')
  call('HDEL', meta, 'cancelled', 'ended', 'claimed', 'served', 'started')
  call('HSET', meta, 'opened', now, 'finished_before', call('SCARD', key(batch, 'finished')))
  for _, tasks in ipairs(chunks) do enqueue(batch, tasks, 0, 'fresh', 'RPUSH') end
  call('SADD', ACTIVE, batch)
  end_if_idle(batch)
end

-- The bytes that running batches still need for their results. Format 1 kept no count, so its instances stand in.
local function owed()
  local bytes = 0
  for _, batch in ipairs(call('SMEMBERS', ACTIVE)) do
    local meta = call('HMGET', key(batch, 'meta'), 'owed', 'settings')
    if not meta[1] then
      local settings = cjson.decode(meta[2])
      local left = settings.instances * #settings.methods - call('SCARD', key(batch, 'finished'))
      meta[1] = left * (1000 + call('HSTRLEN', key(batch, 'instances'), 0))
    end
    bytes = bytes + math.max(0, meta[1])
  end
  return bytes
end

changes.owed = owed

-- Makes staged parts a batch's own. `sizes` shows whether one has expired or was lost in a restart.
local function take_staged(staged, batch, sizes)
  for part, size in pairs(sizes) do
    local counter = call('TYPE', key(staged, part)).ok == 'set' and 'SCARD' or 'HLEN'
    if call(counter, key(staged, part)) ~= size then return false end
  end
  for part in pairs(sizes) do
    call('RENAME', key(staged, part), key(batch, part))
    call('PERSIST', key(batch, part))
  end
  return true
end

-- The parts were written beforehand with an expiry, so a submit that breaks off leaves nothing.
-- `room` is the memory left for results, or negative if there is no limit. A restored batch brings its times in `meta`.
function changes.accept(batch, staged, sizes, meta, refusals, chunks, room)
  if call('EXISTS', key(batch, 'meta')) == 1 then return 'exists' end
  meta = cjson.decode(meta)
  if tonumber(room) >= 0 and owed() + meta.owed > tonumber(room) then return 'full' end
  if not take_staged(staged, batch, cjson.decode(sizes)) then return 'lost' end
  -- The whole migration: older records are valid as they are, and older workers stop before they can claim this batch.
  call('SET', 'dueline:format', ARGV[1])
  call('SET', key(batch, 'refusals'), refusals)
  call('HSET', key(batch, 'meta'), 'created', now)
  start_round(batch, cjson.decode(chunks))
  for field, value in pairs(meta) do call('HSET', key(batch, 'meta'), field, value) end
  if meta.lifetime then
    call('ZADD', PASSING, now + meta.lifetime, batch)
  else
    call('ZADD', 'dueline:batches', meta.created or now, batch)
  end
  return 'accepted'
end

-- `revision` makes sure that the tasks were chosen from the batch as it still is.
function changes.rerun(batch, revision, settings, chunks)
  if call('HGET', key(batch, 'meta'), 'revision') ~= revision or call('SISMEMBER', ACTIVE, batch) == 1 then return 0 end
  chunks = cjson.decode(chunks)
  for _, tasks in ipairs(chunks) do
    for _, task in ipairs(tasks) do
      call('SREM', key(batch, 'finished'), task)
      call('SREM', key(batch, 'cut'), task)
      if call('SREM', key(batch, 'failed'), task) == 1 then call('HDEL', key(batch, 'summaries'), task) end
    end
  end
  call('HSET', key(batch, 'meta'), 'settings', settings)
  start_round(batch, chunks)
  return 1
end

function changes.attach(batch, name, value)
  if call('EXISTS', key(batch, 'meta')) == 1 then call('HSET', key(batch, 'attached'), name, value) end
end

function changes.cancel(batch)
  if call('SISMEMBER', ACTIVE, batch) == 0 then return end
  call('HSET', key(batch, 'meta'), 'cancelled', 1)
  for _, queue in ipairs({'fresh', 'seen'}) do
    for _, unit in ipairs(call('LRANGE', key(batch, queue), 0, -1)) do call('HDEL', key(batch, 'units'), unit) end
    call('DEL', key(batch, queue))
  end
  end_if_idle(batch)
end

function changes.delete(batch)
  for _, unit in ipairs(leased_units(batch)) do drop_lease(batch, unit) end
  for _, part in ipairs(PARTS) do call('UNLINK', key(batch, part)) end
  call('SREM', ACTIVE, batch)
  call('ZREM', 'dueline:batches', batch)
  call('ZREM', PASSING, batch)
end

function changes.claim(lane, holder, seconds)
  local batch = neediest(lane)
  if not batch then return false end
  local meta = key(batch, 'meta')
  local unit = call('LPOP', key(batch, 'fresh')) or call('LPOP', key(batch, 'seen'))
  call('ZADD', LEASES, now + seconds, batch .. ':' .. unit)
  call('HSET', HOLDERS, batch .. ':' .. unit, holder)
  call('HINCRBY', meta, 'running_' .. lane, 1)
  call('HSETNX', meta, 'started', now)
  if lane == 'main' then call('HSET', meta, 'claimed', now) end
  return {batch, unit, load_unit(batch, unit).tasks, call('HGET', meta, 'settings')}
end

-- Renews the lease and writes reports: (task, kind, summary, schedule) each. Only the lease's holder may write,
-- and a finished task is never written again, so each task gets exactly one result.
function changes.report(batch, unit, holder, seconds, ...)
  if not holds(batch, unit, holder) then return 'lost' end
  call('ZADD', LEASES, now + seconds, batch .. ':' .. unit)
  local reports, written = {...}, 0
  for at = 1, #reports, 4 do
    local task, kind = reports[at], reports[at + 1]
    if not is_finished(batch, task) then
      if kind == 'failed' then
        fail(batch, task, reports[at + 2])
      else
        local grown = #reports[at + 3] - call('HSTRLEN', key(batch, 'schedules'), task)
        written = written + grown + #reports[at + 2] * call('HSET', key(batch, 'summaries'), task, reports[at + 2])
        call('HSET', key(batch, 'schedules'), task, reports[at + 3])
        if kind ~= 'interim' then call('SADD', key(batch, 'finished'), task) end
        if kind == 'proven' or kind == 'cut' then call('SADD', key(batch, kind), task) end
      end
    end
  end
  if #reports > 0 then touch(batch) end
  if written > 0 and call('HEXISTS', key(batch, 'meta'), 'owed') == 1 then
    call('HINCRBY', key(batch, 'meta'), 'owed', -written)
  end
  return is_cancelled(batch) and 'cancelled' or 'held'
end

-- One task of a chunk turned out slow: the others need not wait for it.
function changes.keep_only(batch, unit, holder, task)
  if not holds(batch, unit, holder) then return end
  local record = hand_back(batch, unit, tonumber(task))
  call('HSET', key(batch, 'units'), unit, cjson.encode({tasks = {tonumber(task)}, tries = record.tries}))
end

function changes.release(batch, unit, holder, seconds_spent)
  if not holds(batch, unit, holder) then return end
  hand_back(batch, unit)
  drop_lease(batch, unit)
  call('HINCRBYFLOAT', key(batch, 'meta'), 'served', seconds_spent)
  end_if_idle(batch)
end

-- A dead worker's tasks go back one to a unit, so that the one which kills workers takes no neighbour with it.
local function expire(batch, unit)
  local record = load_unit(batch, unit)
  for _, task in ipairs(record.tasks) do
    if not is_finished(batch, task) then
      if record.tries + 1 < MOST_TRIES or is_cancelled(batch) then
        enqueue(batch, {task}, record.tries + 1, 'fresh', 'LPUSH')
      else
        fail(batch, task, 'Its worker died in each of ' .. MOST_TRIES .. ' tries, perhaps for lack of memory. ' ..
          'Run it again with a lower memory limit or a quicker method.')
      end
    end
  end
  drop_lease(batch, unit)
  end_if_idle(batch)
end

-- Takes back leases that ran out. Returns how many tickets each lane lacks, which also makes up for lost ones.
function changes.sweep(main_queue, express_queue)
  for _, batch in ipairs(call('ZRANGEBYSCORE', PASSING, '-inf', now)) do changes.delete(batch) end
  if call('SCARD', ACTIVE) == 0 then return {0, 0} end
  local pause = now - (call('GET', 'dueline:swept') or 0)
  if pause >= 0 and pause < SWEEP_EVERY then return {0, 0} end
  call('SET', 'dueline:swept', now)
  for _, lease in ipairs(call('ZRANGEBYSCORE', LEASES, '-inf', pause > OUTAGE and now + OUTAGE or now)) do
    if pause > OUTAGE then
      call('ZADD', LEASES, now + OUTAGE, lease) -- nobody could renew while Redis was away
    else
      expire(string.match(lease, '^(.*):(%d+)$'))
    end
  end

  local units, starved = 0, 0
  for _, batch in ipairs(call('SMEMBERS', ACTIVE)) do
    units = units + queued(batch)
    if is_starved(batch) then starved = 1 end
  end
  local wanted = math.min(units, math.max(1, call('ZCARD', 'dueline:workers')))
  return {math.max(0, wanted - call('LLEN', main_queue)), math.max(0, starved - call('LLEN', express_queue))}
end

function changes.send_ticket(queue, message) call('LPUSH', queue, message) end

-- Lists `member` in a sorted set for so long, and drops those whose time is up.
local function keep_listed(set, member, seconds)
  call('ZREMRANGEBYSCORE', set, '-inf', now)
  call('ZADD', set, now + seconds, member)
end

local function keep_listed_on(machine, part, member, seconds)
  local set = 'dueline:machine:' .. machine .. ':' .. part
  keep_listed(set, member, seconds)
  call('EXPIRE', set, math.ceil(seconds))
  return set
end

function changes.check_in(worker, seconds, machine)
  keep_listed('dueline:workers', worker, seconds)
  keep_listed_on(machine, 'workers', worker, seconds)
end

-- How many further threads this worker's search may run: its share of its machine's idle workers, within `cores`.
function changes.borrow_cores(worker, seconds, machine, cores)
  local asking = keep_listed_on(machine, 'borrowers', worker, seconds)
  for _, batch in ipairs(call('SMEMBERS', ACTIVE)) do
    if queued(batch) > 0 then return 0 end
  end
  local is_busy = {}
  for _, holder in ipairs(call('HVALS', HOLDERS)) do is_busy[string.match(holder, '^%a+ (.*) %x+$')] = true end

  local here = call('ZRANGEBYSCORE', 'dueline:machine:' .. machine .. ':workers', now, '+inf')
  local free = math.min(#here, tonumber(cores))
  for _, other in ipairs(here) do
    if is_busy[other] then free = free - 1 end
  end
  local borrowers, ahead = 1, 0
  for _, other in ipairs(call('ZRANGE', asking, 0, -1)) do
    if other ~= worker and is_busy[other] then
      borrowers = borrowers + 1
      if other < worker then ahead = ahead + 1 end
    end
  end
  return math.max(0, math.ceil((free - ahead) / borrowers))
end

function changes.note_compiling(seconds) call('SET', 'dueline:compiling', 1, 'EX', seconds) end

local stored = call('GET', 'dueline:format')
if stored and (tonumber(stored) or math.huge) > tonumber(ARGV[1]) then return redis.error_reply('NEWER_FORMAT ' .. stored) end
return changes[ARGV[2]](unpack(ARGV, 3))
