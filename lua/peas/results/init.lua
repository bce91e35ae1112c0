--- The cases that a sweep has stored, as a list in the order of its grid.
local arguments = require "peas.arguments"
local convergence = require "peas.results.convergence"
local file = require "peas.io.file"
local grid = require "peas.results.grid"
local arrangement = require "peas.results.arrangement"
local set = require "peas.set"
local store = require "peas.results.store"

--- A row of the summary. Each parameter, and each number that the script added, is a field too.
---@class peas.StoredCase
---@field parameters peas.Parameters
---@field status string the run's, or "error", "crashed", "timeout" or "pending"
---@field iterations? integer
---@field value? number
---@field seconds? number
---@field message? string
---@field stale? boolean whether it comes from another text of the script, or another peas
---@field trace? table is read from its file on first use
---@field record? peas.results.Record

---@class peas.Results
---@field [integer] peas.StoredCase
---@field keys string[] the parameters
---@field columns string[] of the summary, up to the message
---@field failed integer cases that raised an error, crashed or timed out
---@field pending integer cases that have not run
---@field stale integer finished cases from another text of the script or another peas
---@field stale_column string the field that marks them: "stale", unless the script uses that name
---@field info {format: integer, machine: table, script: table}
---@field folder peas.results.Folder
---@field layout peas.results.Layout
---@field ran? integer after `sweep:run`, the cases that it ran
---@field warnings? string[] once a report is written, what it had to leave out
---@field job? string after `sweep:run`, the id of the Slurm job
local Results = { __name = "peas.results" }
Results.__index = Results

---@class peas.results
---@overload fun(path: string): peas.Results
local results = {}

local STANDARD = { "status", "iterations", "value", "seconds" }

--- The cases whose fields have the given values.
---@param wanted table<string, number|string|boolean>
---@return peas.StoredCase[]
function Results:where(wanted)
  arguments.rule("results (write results:where)", function(value)
    return getmetatable(value) == Results
  end)(self, "where: self")
  local checks, found = { [self.stale_column] = arguments.boolean }, {}
  for _, name in ipairs(self.columns) do
    checks[name] = arguments.rule("a number, a string or a boolean", grid.is_plain)
  end
  wanted = arguments.options(wanted, checks, "where")
  for _, case in ipairs(self) do
    local matches = true
    for name, value in pairs(wanted) do
      matches = matches and case[name] == value
    end
    found[#found + 1] = matches and case or nil
  end
  return found
end

--- Such as "18 cases: 16 converged, 2 max_iter".
---@return string
function Results:__tostring()
  local counts, words = {}, {}
  for _, case in ipairs(self) do
    counts[case.status] = (counts[case.status] or 0) + 1
  end
  for i, status in ipairs(arguments.keys(counts)) do
    words[i] = counts[status] .. " " .. status
  end
  return ("%d case%s: %s"):format(#self, #self == 1 and "" or "s", table.concat(words, ", "))
end

---@param parameters peas.Parameters
---@param record? peas.results.Record
---@param added table<string, boolean> collects the names of the script's numbers
---@return peas.StoredCase
local function stored_case(parameters, record, added)
  local case = { status = "pending", parameters = parameters, record = record }
  if record then
    record.parameters, case.message = parameters, record.message
    for name, value in pairs(record.numbers or {}) do
      case[name], added[name] = value, true
    end
    for _, name in ipairs(STANDARD) do
      case[name] = record[name]
    end
  end
  for key, value in pairs(parameters) do
    case[key] = value
  end
  return case
end

--- Says in each finished case whether it is stale, under a name that the script has left free.
---@param self peas.Results
local function mark_stale(self)
  local taken = set(self.columns)
  self.stale_column = "stale"
  while taken[self.stale_column] do
    self.stale_column = self.stale_column .. "_"
  end
  for _, case in ipairs(self) do
    if store.is_finished(case.record) then
      case[self.stale_column] = store.is_stale(case.record, self.info)
      self.stale = self.stale + (case[self.stale_column] and 1 or 0)
    end
  end
end

--- Reads a sweep's folder.
---@param path string
---@param choices? peas.ReportOptions take the place of the script's
---@return peas.Results
function results.read(path, choices)
  local folder = store.at(file.path(path, "results: the folder"))
  local manifest = folder:manifest()
    or arguments.fail("%s is not the folder of a sweep: it has no sweep.json", path)
  local source = folder:file("sweep.json")
  local parts = grid.check(manifest.grid, source .. ": grid")
  arguments.table(manifest.script, source .. ": script")
  arguments.table(manifest.machine, source .. ": machine")
  local self = { folder = folder, info = manifest, failed = 0, pending = 0, stale = 0 }
  local added, Case = {}, {}
  function Case.__index(case, name)
    if name == "trace" then
      case.trace = folder:trace(case.record)
      return rawget(case, name)
    end
  end
  for i, each in ipairs(grid.cases(parts)) do
    local record = folder:record(each.name)
    self[i] = setmetatable(stored_case(each.parameters, record, added), Case)
    local count = not record and "pending" or not store.is_finished(record) and "failed"
    if count then
      self[count] = self[count] + 1
    end
  end

  self.keys, self.columns = grid.keys(parts), grid.keys(parts)
  for _, key in ipairs(self.keys) do
    added[key] = nil
  end
  local function add_columns(names)
    table.move(names, 1, #names, #self.columns + 1, self.columns)
  end
  add_columns(STANDARD)
  add_columns(arguments.keys(added))
  self.layout = arrangement.new(self, manifest.report, choices)
  add_columns(convergence.targets(self))
  mark_stale(self)
  return setmetatable(self, Results)
end

return setmetatable(results, {
  __call = function(_, path)
    return results.read(path)
  end,
})
