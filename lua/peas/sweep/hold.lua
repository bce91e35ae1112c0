--- A Slurm array's hold on its folder. A lock cannot do this, since no process runs while a job is
--- queued. So `slurm/job.json` names the job, and each task leaves a mark when it ends. Only if a
--- mark is missing, as after scancel or a time limit, is Slurm asked about the job.
local arguments = require "peas.arguments"
local file = require "peas.io.file"
local json = require "peas.results.json"
local set = require "peas.set"
local shell = require "peas.sweep.shell"
local store = require "peas.results.store"

---@class peas.sweep.Hold
---@field plan string the name of the file in which the cases wait
---@field tasks integer
---@field job? string unknown until sbatch has answered
---@field cluster? string
---@field inode? integer of the folder, which tells it from a copy that no job writes to

local hold = {}

local RECORD, MARKS = "slurm/job.json", "slurm/ended"

--- The states of a task that will start no further case. COMPLETING is not one of them, since a
--- task that was requeued shows it on its way back to PENDING.
local ENDED =
  set "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"

--- The user's own defaults for squeue could filter the job out.
local UNFILTERED = [[unset $(env | sed -n 's/^\(SQUEUE_[A-Z_]*\)=.*/\1/p') SQUEUE_STATES; ]]

---@param folder peas.results.Folder
---@return integer
local function inode_of(folder)
  return store.filesystem().attributes(folder.path, "ino")
end

--- Whether a task of the job is queued or running; nil and the cause if Slurm does not tell.
---@param record peas.sweep.Hold
---@return boolean?
---@return string? cause
local function is_alive(record)
  local words = { "squeue", "--noheader", "--format=%T", "--jobs=" .. record.job }
  words[#words + 1] = record.cluster and "--clusters=" .. tostring(record.cluster)
  local output, ok = shell.capture(UNFILTERED .. shell.line(words) .. " 2>&1")
  if output:find("Invalid job id") then -- Slurm forgets a job some minutes after its end
    return false
  elseif not ok then
    return nil, output:match("([^\n]+)%s*$") or "squeue failed"
  end
  for line in output:gmatch("%S[^\n]*") do
    local is_remark = line:find("^CLUSTER:") or line:find("^squeue:")
    if not is_remark and not ENDED[line:match("%S+")] then
      return true
    end
  end
  return false
end

---@param folder peas.results.Folder
---@param record peas.sweep.Hold
---@return boolean
local function has_ended(folder, record)
  local count = 0
  for _, name in ipairs(folder:list(MARKS)) do
    count = count + (name:match("^(%x+)%.%d+$") == record.plan and 1 or 0)
  end
  return count == record.tasks
end

--- Raises an error if a job holds the folder, or may hold it.
---@param folder peas.results.Folder
function hold.check(folder)
  local record = json.decode(store.read(folder:file(RECORD)) or "")
  if not record or record.inode ~= inode_of(folder) or has_ended(folder, record) then
    return
  end
  local remedy = "if squeue shows no such job, delete " .. folder:file(RECORD)
  if type(record.job) ~= "string" then
    local open = "a job for %s is being submitted to Slurm, or sbatch has not named it; %s"
    arguments.fail(open, folder.path, remedy)
  end
  local alive, cause = is_alive(record)
  if alive then
    local held = "another sweep is queued or running in %s, as Slurm job %s; "
    arguments.fail(held .. "wait for it, or end it with scancel", folder.path, record.job)
  elseif cause then
    local unknown = "Slurm job %s may still be queued or running in %s (%s); %s"
    arguments.fail(unknown, record.job, folder.path, cause, remedy)
  end
end

--- Ends the hold, whatever has become of its job.
---@param folder peas.results.Folder
function hold.drop(folder)
  os.remove(folder:file(RECORD))
  for _, name in ipairs(folder:list(MARKS)) do
    os.remove(folder:file(MARKS .. "/" .. name))
  end
end

--- Ends the hold of a job that is over; any other is an error. The caller has the lock "submit".
---@param folder peas.results.Folder
function hold.release(folder)
  hold.check(folder)
  hold.drop(folder)
end

--- Records a job that is about to be submitted, or has been.
---@param folder peas.results.Folder
---@param record peas.sweep.Hold
function hold.take(folder, record)
  record.inode = inode_of(folder)
  store.make_folder(folder:file(MARKS))
  file.write(folder:file(RECORD), json.encode(record) .. "\n")
end

--- A value that marks a task as ended when it is closed.
---@param folder peas.results.Folder
---@param plan string
---@param index integer
---@return table
function hold.task(folder, plan, index)
  return setmetatable({}, {
    __close = function()
      -- Without the mark, Slurm is asked.
      local _ <close> = io.open(folder:file(("%s/%s.%d"):format(MARKS, plan, index)), "w")
    end,
  })
end

return hold
