--- The result of a solve, and its trace.
local arguments = require "peas.arguments"

---@class peas.Trace columns as arrays; entry i belongs to iterate k = i − 1
---@field columns string[] their names, in order
---@field k integer[]
---@field value number[]
---@field step number[] the step that led to the iterate
---@field tau number[] the sum of the steps
---@field velocity number[]
---@field grad_norm number[]
---@field seconds number[]
---@field primal_residual? number[]
---@field dual_residual? number[]
---@field method? string[] the one that made the iterate
---@field [string] number[]
local Trace = { __name = "peas.Trace" }

local is_trace = arguments.rule("a trace", function(value)
  return type(getmetatable(value)) == "table" and getmetatable(value).__name == Trace.__name
end)

--- Writes the columns as CSV, under a header of their names.
---@param path string
function Trace:write(path)
  local csv = require "peas.io.csv"
  is_trace(self, "the argument before the colon of trace:write")
  local lines = { csv.row(self.columns) }
  for i = 1, #self[self.columns[1]] do
    local cells = {}
    for j, name in ipairs(self.columns) do
      cells[j] = self[name][i]
    end
    lines[i + 1] = csv.row(cells)
  end
  require("peas.io.file").write(arguments.string(path, "path"), table.concat(lines))
end

---@alias peas.Status "converged"|"max_iter"|"max_seconds"|"stopped"|"stalled"|"diverged"|"failed"

---@class peas.Run
---@field x peas.Point a matrix, or a table if there are several variables
---@field y peas.Point the last prox point, which is x unless `average` is set
---@field value number
---@field status peas.Status|"finished"
---@field message string
---@field warning? string a doubt about the answer, which printing the run shows
---@field method string
---@field iterations integer
---@field seconds number
---@field decompositions integer
---@field prox_calls integer
---@field products integer of conjugate gradients, in the inner solves
---@field convex boolean
---@field nonconvex? true the run rests on a nonconvex function, so x need not be a global minimiser
---@field gap? number
---@field lower_bound? number on the minimum, from a dual feasible point
---@field primal_residual? number of a sum or a problem: how far x is from the terms' own points
---@field dual_residual? number and how far the multipliers are from cancelling
---@field accuracy? number of a sum: the least tol at which x passes the stopping test
---@field reason? "infeasible"|"unbounded" why there is no solution
---@field certificate? peas.Point|table the proof of that
---@field at? fun(self: peas.Run, e: peas.Expression): peas.Matrix with variables: the value of e
---@field multiplier? fun(self: peas.Run, term: peas.Problem): peas.Matrix and that of a term
---@field trace peas.Trace

local run = {
  --- What the message of a run on a nonconvex function ends with.
  nonconvex_note = "; f is nonconvex, so a better point may exist",
}

--- What a loop can record beyond the usual columns. An error calls what it runs on the `subject`.
---@alias peas.Columns table<"gap"|"residuals"|"method"|"envelope"|"subject", any>

--- The names of a trace's columns.
---@param record? string[] those that the user asked for
---@param has peas.Columns
---@return string[] columns
---@return table<string, boolean> as a set
function run.columns(record, has)
  local columns, listed = {}, {}
  for _, names in ipairs {
    { "k", "value", "step", "tau", "velocity", "grad_norm", "seconds", has.gap and "gap" or nil },
    record or {},
    has.residuals and { "primal_residual", "dual_residual" } or {},
    { has.method and "method" or nil },
  } do
    for _, name in ipairs(names) do
      columns[#columns + 1], listed[name] = not listed[name] and name or nil, true
    end
  end
  return columns, listed
end

--- `columns` stays out of the table, so that pairs(trace) gives the arrays alone. Those that are
--- not given start empty.
---@param arrays table<string, number[]>
---@param columns string[]
---@return peas.Trace
function run.trace(arrays, columns)
  for _, name in ipairs(columns) do
    arrays[name] = arrays[name] or {}
  end
  return setmetatable(
    arrays,
    { __name = Trace.__name, __index = { columns = columns, write = Trace.write } }
  )
end

---@param self peas.Run
---@return string
local function describe(self)
  local iterations = self.iterations
    and (" after %d iteration%s"):format(self.iterations, self.iterations == 1 and "" or "s")
  local warning = self.warning and "\nwarning: " .. self.warning or ""
  return ("%s%s: value %.10g%s, %.3g seconds%s%s"):format(
    self.status,
    iterations or "",
    self.value,
    self.gap and (", gap %.2g"):format(self.gap) or "",
    self.seconds,
    (self.status ~= "converged" or self.nonconvex) and self.message and " (" .. self.message .. ")"
      or "",
    warning
  )
end

---@param value any
---@return boolean
function run.is(value)
  return type(getmetatable(value)) == "table" and getmetatable(value).__name == "peas.Run"
end

run.check = arguments.rule("a run", run.is)

--- Makes a run of its fields. Those in `deferred` are computed when they are first read.
---@param fields table
---@param deferred? table<string, fun(self: peas.Run): any>
---@param methods? table<string, function>
---@return peas.Run
function run.new(fields, deferred, methods)
  setmetatable(fields, { __name = "peas.Run", __tostring = describe, __index = methods })
  return deferred and run.defer(fields, deferred) or fields
end

--- Gives a run more fields that are computed when they are first read.
---@generic T: table
---@param result T
---@param deferred table<string, fun(self: T): any>
---@return T result
function run.defer(result, deferred)
  local meta = getmetatable(result) or {}
  local inherited = meta.__index
  function meta.__index(self, key)
    if deferred[key] then
      self[key] = deferred[key](self)
      return rawget(self, key)
    elseif type(inherited) == "function" then
      return inherited(self, key)
    end
    return inherited and inherited[key]
  end
  return setmetatable(result, meta)
end

return run
