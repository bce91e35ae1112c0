--- A sweep as a Slurm job array. The pending cases wait in a file, and task i of n runs every n-th.
local arguments = require "peas.arguments"
local file = require "peas.io.file"
local grid = require "peas.results.grid"
local hold = require "peas.sweep.hold"
local json = require "peas.results.json"
local script = require "peas.sweep.script"
local shell = require "peas.sweep.shell"
local store = require "peas.results.store"

local slurm = {}

--- Slurm's own default for MaxArraySize.
local DEFAULT_LIMIT = 1001

--- The most tasks that the cluster takes in an array whose indices start at 0.
---@return integer
local function array_limit()
  local config = shell.capture("scontrol show config 2>/dev/null")
  local limit = tonumber(config:match("MaxArraySize%s*=%s*(%d+)")) or DEFAULT_LIMIT
  if limit == 0 then
    arguments.fail("this cluster takes no job arrays; submit jobs with --task I/N yourself")
  end
  return math.min(limit, tonumber(config:match("max_array_tasks=(%d+)")) or limit)
end

--- Checks `true` or a list of options for sbatch, and returns the list.
---@type peas.Check
function slurm.check(value, name)
  if not value then
    return nil
  end
  local words = value == true and {} or arguments.table(value, name)
  for i, word in ipairs(words) do
    arguments.string(word, ("%s[%d]"):format(name, i))
    if word:find("^%-%-arr") or word:find("^%-a") or word:find("^%-%-wrap") then
      arguments.fail("peas makes the array itself, so drop %s; --array-size limits it", word)
    end
  end
  if not select(2, shell.capture("command -v sbatch")) then
    arguments.fail("sbatch is not on the PATH; submit from a machine of the Slurm cluster")
  end
  return words
end

--- Submits the work, and returns the job's id and its number of tasks.
---@param work peas.sweep.Work
---@param options {slurm: string[], array_size: integer?, report: boolean?}
---@return string job
---@return integer tasks
function slurm.submit(work, options)
  local here = assert(store.filesystem().currentdir())
  local folder = store.at(work.out:find("^/") and work.out or here .. "/" .. work.out)
  local tasks = math.min(#work.cases, options.array_size or math.huge, array_limit())
  local plan = json.encode({ work = work, tasks = tasks, report = options.report })
  local name = grid.digest(plan)
  local base = folder:file("slurm/" .. name)
  store.make_folder(folder:file("slurm"))
  file.write(base .. ".json", plan .. "\n")
  local command = shell.line(script.command("peas.sweep.slurm", "task", base .. ".json"))
  file.write(base .. ".sh", ("#!/bin/sh\ncd %s && exec %s\n"):format(shell.line({ here }), command))

  -- In the name of a log, % starts a field and a backslash turns all fields off.
  local logs = folder.path:find("\\") and "" or folder:file("slurm/"):gsub("%%", "%%%%")
  local words = { "sbatch", "--parsable", "--job-name=peas", "--output=" .. logs .. "%A_%a.log" }
  local is_trial = false
  for _, word in ipairs(options.slurm) do
    -- A quiet sbatch would not name the job, even with --parsable. Long options may be cut short.
    words[#words + 1] = not (word == "-Q" or word:find("^%-%-qui")) and word or nil
    is_trial = is_trial or word:find("^%-%-tes") ~= nil
  end
  words[#words + 1] = ("--array=0-%d"):format(tasks - 1)
  words[#words + 1] = base .. ".sh"
  local job
  hold.take(folder, { plan = name, tasks = tasks })
  -- With --wait, sbatch names the job long before it ends.
  local pipe = assert(io.popen(shell.line(words)))
  for line in pipe:lines() do
    if not job and line:find("^%d") then
      job = line:match("^%d+")
      hold.take(folder, { plan = name, tasks = tasks, job = job, cluster = line:match(";(%S+)") })
    end
  end
  local ok = pipe:close()
  -- A job that was taken but not named holds the folder too, until its tasks have ended.
  if not job and (is_trial or not ok) then
    hold.drop(folder)
  end
  if not job and not ok then
    arguments.fail("sbatch did not take the job")
  elseif not ok then
    arguments.fail("job %s has failed; its logs are in %s", job, folder:file("slurm"))
  end
  return job or "", tasks
end

--- The life of one task of the array.
---@param path string of the plan
function slurm.task(path)
  local ok, outcome = pcall(function()
    local plan = assert(json.decode(store.read(path) or ""), "cannot read " .. path)
    local index = assert(tonumber(os.getenv("SLURM_ARRAY_TASK_ID") or ""), "this is no array task")
    local session = require "peas.sweep.session"
    plan.work.cases = session.share(plan.work.cases, index + 1, plan.tasks)
    local folder = store.at(plan.work.out)
    local _ <close> = folder:lock("sweep", "join")
    local _ <close> = hold.task(folder, path:match("(%x+)%.json$"), index)
    return session.work_off(plan.work, { verbose = true, report = plan.report })
  end)
  if not ok then
    io.stderr:write(("peas: %s\n"):format(outcome))
  end
  os.exit(ok and outcome.failed == 0, true)
end

return slurm
