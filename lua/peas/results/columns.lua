--- What a report's `x` and `y` mean: columns of the traces, which give convergence curves, or
--- columns of the summary, which give a figure of results with a point for each case.
local arguments = require "peas.arguments"
local set = require "peas.set"

--- The names that a sweep's cases have.
---@class peas.results.Columns
---@field keys table<string, boolean> the parameters
---@field summary table<string, boolean> all columns of the summary
---@field traces table<string, integer> how many traces have this column of numbers
---@field first? string[] the columns of numbers of the first trace
---@field finished boolean whether any case has run, so that a name can be called unknown
local Columns = {}
Columns.__index = Columns

local columns = {}

--- The summary's columns that a report's `target` adds.
columns.to_target = { "iterations_to_target", "seconds_to_target" }

local TO_TARGET = set(columns.to_target)

---@param results peas.Results
---@return peas.results.Columns
function columns.of(results)
  local self = { keys = set(results.keys), summary = set(results.columns), traces = {} }
  self.finished = results.pending + results.failed < #results
  for _, case in ipairs(results) do
    local record, numeric = case.record or {}, {}
    local text = set(record.text or {})
    for _, name in ipairs(record.columns or {}) do
      if not text[name] then
        numeric[#numeric + 1], self.traces[name] = name, (self.traces[name] or 0) + 1
      end
    end
    self.first = self.first or numeric[1] and numeric
  end
  return setmetatable(self, Columns)
end

--- Whether `y` is one column of the traces.
---@param y? string|string[]
---@return boolean
function Columns:is_traced(y)
  return self.traces[y] ~= nil and not self.keys[y]
end

--- Whether a name can only mean a column of the summary.
---@param name? string
---@return boolean
function Columns:is_result(name)
  return (self.summary[name] or TO_TARGET[name]) and not self:is_traced(name) or false
end

--- Shares out the options that depend on x and y between the curves and the figure of results.
---@param options peas.ReportOptions
---@return peas.ReportOptions convergence
---@return table? result its `y` is a list
function Columns:split(options)
  local x, y, baseline, floor = options.x, options.y, options.baseline, options.floor
  local convergence = { target = options.target }
  local own = { x = x, y = y, ylabel = options.ylabel, log = options.log }
  if type(y) ~= "table" and not self:is_result(x) and not self:is_result(y) then
    own.target, own.baseline, own.floor = options.target, baseline, floor
    return own
  end
  own.y = type(y) == "table" and y or { y or "value" }
  local is_cost = TO_TARGET[own.y[1]]
  if is_cost or not y or self:is_traced(y) then
    convergence.baseline, convergence.floor = baseline, floor
    convergence.y = not is_cost and y or nil
  end
  if not is_cost then
    own.baseline, own.floor = baseline, floor
  end
  return convergence, own
end

--- The first of the names that the most traces have.
---@param names string[]
---@return string
function Columns:commonest(names)
  local best = names[1]
  for _, name in ipairs(names) do
    best = (self.traces[name] or 0) > (self.traces[best] or 0) and name or best
  end
  return best
end

--- Why a name cannot be drawn, or nil if it can.
---@param name? string
---@param target? number
---@return string?
function Columns:objection(name, target)
  if TO_TARGET[name] then
    return not target and ("The column %s needs the option target."):format(name) or nil
  elseif name == nil or self.summary[name] or self.traces[name] or not self.finished then
    return nil
  end
  local summary = table.concat(arguments.keys(self.summary), ", ")
  if not self.first then
    return ("The summary has no column %s; it has %s."):format(name, summary)
  end
  local traces = table.concat(arguments.keys(self.traces), ", ")
  local note = "No trace has the column %s as numbers, nor has the summary. "
    .. "The traces have %s, and the summary has %s."
  return note:format(name, traces, summary)
end

return columns
