--- Handing cases to worker processes, and watching over them.
local arguments = require "peas.arguments"
local clock = require("peas.core").clock
local json = require "peas.results.json"
local process = require "peas.process"
local script = require "peas.sweep.script"
local store = require "peas.results.store"

--- What a pool is to do. It is plain data, so that it can wait in a file for a cluster's turn.
---@class peas.sweep.Work
---@field script peas.sweep.Script
---@field arg string[] the global `arg`, from its entry 0
---@field out string
---@field cases peas.results.Case[]
---@field share? boolean whether other pools work in the folder too
---@field array? boolean whether it is a task of an array that peas has submitted
---@field jobs? integer
---@field threads? integer
---@field timeout? number

local pool = {}

--- How long a worker that was told to end may take to flush its files.
local GRACE = 5

--- The count that a variable of the environment starts with, as in "16" or "16(x2),8".
---@param name string
---@return integer?
local function setting(name)
  local count = math.tointeger(tonumber((os.getenv(name) or ""):match("^%s*(%d+)") or ""))
  return count and count >= 1 and count or nil
end

--- The cores that Slurm has given us, or nil outside a job. It names those of a task only after
--- --cpus-per-task. Otherwise, as under --exclusive, those of the job on this node count.
---@param beside_others? boolean whether the job's other tasks on this node run shares too
---@return integer?
local function allotted_cores(beside_others)
  local on_node = setting("SLURM_CPUS_ON_NODE") or setting("SLURM_JOB_CPUS_PER_NODE")
  local nodes = setting("SLURM_NNODES") or 1
  local tasks = beside_others and math.ceil((setting("SLURM_NTASKS") or 1) / nodes) or 1
  return setting("SLURM_CPUS_PER_TASK") or on_node and math.max(1, on_node // tasks)
end

--- The numbers of workers and of threads in each, which together fill our cores. A share has only
--- the cores that Slurm has given it, since other shares may run beside it.
---@param work peas.sweep.Work
---@return integer jobs
---@return integer threads
function pool.size(work)
  local allotted = allotted_cores(work.share and not work.array)
  local cores = math.min(process.cores(), allotted or work.share and 1 or math.huge)
  local jobs = math.max(1, math.min(work.jobs or cores // (work.threads or 1), #work.cases))
  local most = setting("OPENBLAS_NUM_THREADS") or setting("OPENBLAS_DEFAULT_NUM_THREADS") or cores
  return jobs, work.threads or math.max(1, math.min(cores // jobs, most))
end

---@class peas.sweep.Pool
---@field work peas.sweep.Work
---@field folder peas.results.Folder
---@field progress peas.sweep.Progress
---@field threads integer
---@field taken integer how many cases have been handed out
---@field [integer] {channel: peas.process.Channel, text: string, case: table?, deadline: number}
local Pool = {}
Pool.__index = Pool

--- However the sweep ends, no worker outlives it.
function Pool:__close()
  for _, worker in ipairs(self) do
    worker.channel:close()
  end
end

function Pool:spawn()
  local words = script.command("peas.sweep.worker", "main")
  local threads = "_NUM_THREADS=" .. self.threads
  local settings = { "PEAS_WORKER=1", "OPENBLAS" .. threads, "OMP" .. threads }
  local channel, cause = process.spawn(words, settings)
  if not channel then
    arguments.fail("cannot start %s as a worker (PEAS_LUA names another): %s", words[1], cause)
  end
  self[#self + 1] = { channel = channel, text = "", deadline = math.huge }
  local work = self.work
  channel:send(json.encode({ script = work.script, arg = work.arg, out = work.out }) .. "\n")
end

--- Gives a worker the next case, or tells it to end.
---@param worker table
function Pool:feed(worker)
  local case
  repeat
    self.taken = self.taken + 1
    case = self.work.cases[self.taken]
    local stored = case and self.work.share and self.folder:record(case.name) or nil
    if store.is_finished(stored) then
      self.progress:count(case, stored)
    end
  until not store.is_finished(stored)
  worker.case, worker.began, worker.ready = case, clock(), true
  worker.deadline = worker.began + (case and (self.work.timeout or math.huge) or GRACE)
  worker.channel:send(json.encode(case or {}) .. "\n")
end

--- Ends a worker. The case that it was running has failed, and another worker takes its place.
---@param index integer
---@param status "crashed"|"timeout"
function Pool:retire(index, status)
  local worker = table.remove(self, index)
  local ending = worker.channel:close()
  if not worker.ready then
    arguments.fail("a worker ended with %s while it loaded %s", ending, self.work.script.path)
  elseif worker.case then
    local record = { status = status, seconds = clock() - worker.began }
    record.message = status == "timeout" and ("passed the limit of %g s"):format(self.work.timeout)
      or "the worker ended with " .. ending
    self.folder:save(worker.case, record)
    self.progress:count(worker.case, self.folder:record(worker.case.name) or record)
    if self.taken < #self.work.cases then
      self:spawn()
    end
  end
end

--- Takes in what a worker has sent.
---@param index integer
function Pool:listen(index)
  local worker = self[index]
  local piece = worker.channel:receive()
  if not piece then
    return self:retire(index, "crashed")
  end
  worker.text = worker.text .. piece
  if worker.text:sub(-1) == "\n" then
    local answer = json.decode(worker.text) or { fatal = "a worker's answer is garbled" }
    if answer.fatal then
      error(answer.fatal, 0)
    end
    local case = worker.case
    worker.text = ""
    self:feed(worker)
    if case then
      self.progress:count(case, answer)
    end
  end
end

--- Runs the cases, and returns when each has been stored, as a result or as a failure.
---@param work peas.sweep.Work
---@param progress peas.sweep.Progress
function pool.run(work, progress)
  local jobs, threads = pool.size(work)
  local self <close> = setmetatable({
    work = work,
    folder = store.at(work.out),
    progress = progress,
    threads = threads,
    taken = 0,
  }, Pool)
  for _ = 1, math.min(jobs, #work.cases) do
    self:spawn()
  end
  while #self > 0 do
    local channels, deadline = {}, math.huge
    for i, worker in ipairs(self) do
      channels[i], deadline = worker.channel, math.min(deadline, worker.deadline)
    end
    local ready = process.wait(channels, deadline - clock())
    for i = #channels, 1, -1 do
      if ready[i] then
        self:listen(i)
      elseif clock() >= self[i].deadline then
        self:retire(i, "timeout")
      end
    end
    progress:tick()
  end
end

return pool
