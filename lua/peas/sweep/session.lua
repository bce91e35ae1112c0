--- One run of a sweep on a folder: find the cases that are missing, have them run, and report.
local arguments = require "peas.arguments"
local case = require "peas.sweep.case"
local file = require "peas.io.file"
local grid = require "peas.results.grid"
local hold = require "peas.sweep.hold"
local json = require "peas.results.json"
local pool = require "peas.sweep.pool"
local progress = require "peas.sweep.progress"
local report = require "peas.report"
local script = require "peas.sweep.script"
local set = require "peas.set"
local slurm = require "peas.sweep.slurm"
local store = require "peas.results.store"

--- What a run of a sweep has done.
---@class peas.sweep.Outcome
---@field ran integer cases that it ran
---@field failed integer those of them that failed
---@field results? peas.Results unless other shares are still to come
---@field job? string the id of the Slurm job

local session = {}

---@param wanted any
---@param format string
---@param ... any
local function say(wanted, format, ...)
  if wanted then
    io.stderr:write(format:format(...) .. "\n")
  end
end

--- Every `count`-th case, from the `index`-th on.
---@param cases peas.results.Case[]
---@param index integer
---@param count integer
---@return peas.results.Case[]
function session.share(cases, index, count)
  local share = {}
  for i = index, #cases, count do
    share[#share + 1] = cases[i]
  end
  return share
end

--- Whether every case has a record. It takes one listing, however many shares ask.
---@param folder peas.results.Folder
---@return boolean
local function is_complete(folder)
  local stored = set(folder:list("cases"))
  for _, each in ipairs(grid.cases(folder:manifest().grid)) do
    if not stored[each.name .. ".json"] then
      return false
    end
  end
  return true
end

--- Runs the cases and writes the summary and the report. Of several shares, the last writes them.
---@param work peas.sweep.Work
---@param options {verbose: boolean?, report: boolean?}
---@param run_here? fun(case: peas.results.Case): peas.results.Record takes the place of workers
---@return peas.sweep.Outcome
function session.work_off(work, options, run_here)
  local folder, outcome = store.at(work.out), { ran = #work.cases }
  do
    local counter <close> = progress.new(#work.cases, options.verbose)
    if run_here then
      for _, each in ipairs(work.cases) do
        counter:count(each, run_here(each))
        counter:tick()
      end
    else
      pool.run(work, counter)
    end
    outcome.failed = counter.failed
  end
  if not work.share or is_complete(folder) then
    outcome.results = report.write(work.out, nil, options.report == false)
  end
  return outcome
end

--- Records the grid, and returns the cases to run, of which nothing stays stored.
---@param folder peas.results.Folder
---@param manifest table
---@param options peas.SweepRunOptions
---@return peas.results.Case[] pending
---@return integer stored
local function prepare(folder, manifest, options)
  local _ <close> = folder:lock("report", "wait")
  local cases, pending, stale = grid.cases(manifest.grid), {}, 0
  cases = options.task and session.share(cases, options.task[1], options.task[2]) or cases
  for _, each in ipairs(cases) do
    local record = folder:record(each.name)
    if options.fresh or not store.is_finished(record) then
      pending[#pending + 1] = each
      folder:forget(each.name)
    elseif store.is_stale(record, manifest) then
      stale = stale + 1
    end
  end
  local warning =
    "peas: %d stored cases may be stale: the script or peas has changed since they ran"
  say(stale > 0, warning .. " (--fresh runs them again)", stale)

  local text = json.encode(manifest) .. "\n"
  if #pending > 0 or text ~= store.read(folder:file("sweep.json")) then
    file.write(folder:file("sweep.json"), text)
    report.withdraw(folder)
  end
  return pending, #cases - #pending
end

--- The function that runs a case in this process, for a sweep that no worker could reach.
---@param sweep peas.Sweep
---@param options peas.SweepRunOptions
---@param digest string
---@return fun(case: peas.results.Case): peas.results.Record
local function without_workers(sweep, options, digest)
  local reason = "sweep:run was not called from a script file, which workers could run"
  if options.timeout or options.slurm then
    arguments.fail("%s needs workers, but %s", options.slurm and "slurm" or "timeout", reason)
  end
  say((options.jobs or 1) > 1, "peas: the cases run one by one in this process: %s", reason)
  return function(each)
    return case.run(sweep.run_case, each, store.at(options.out), digest)
  end
end

---@param sweep peas.Sweep
---@param options peas.SweepRunOptions checked
---@param origin? peas.sweep.Script
---@return peas.sweep.Outcome
function session.run(sweep, options, origin)
  local digest = origin and script.digest(origin.path)
    or grid.digest(select(2, pcall(string.dump, sweep.run_case, true)))
  local run_here = not origin and without_workers(sweep, options, digest) or nil
  local folder = store.at(options.out)
  local work = {
    script = origin,
    arg = table.move(arg or {}, 0, #(arg or {}), 1, {}),
    out = options.out,
    share = (options.task or options.slurm) and true,
    array = options.slurm and true,
    jobs = options.jobs,
    threads = options.threads,
    timeout = options.timeout,
  }
  folder:create()
  -- A submission keeps others out until its job is on record, but lets that job's tasks in. The
  -- check comes first, so that the refusal names the job even while `sbatch --wait` runs.
  hold.check(folder)
  local _ <close> = folder:lock("submit", options.slurm and "exclusive" or "shared")
  hold.release(folder)
  do
    local _ <close> = folder:lock("sweep", options.task and "shared" or "exclusive")
    if not options.task then
      folder:tidy()
    end
    local stored
    work.cases, stored = prepare(folder, {
      format = store.format,
      machine = store.machine(),
      script = { name = origin and origin.path:match("[^/]*$"), digest = digest },
      grid = sweep.grid,
      report = sweep.report,
    }, options)
    say(options.verbose, "cases: %d to run, %d stored", #work.cases, stored)
    if not options.slurm or #work.cases == 0 then
      return session.work_off(work, options, run_here)
    end
  end
  local job, tasks = slurm.submit(work, options)
  say(
    options.verbose,
    "submitted job %s, an array of %d; its last task writes the report",
    job,
    tasks
  )
  return { ran = 0, failed = 0, job = job }
end

return session
