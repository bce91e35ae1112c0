--- From what the user gives (runs, traces, lists of numbers) to plain curves.
local arguments = require "peas.arguments"
local is_matrix = require("peas.core").is_matrix
local least = require "peas.plot.least"
local merged = require "peas.merged"

---@class peas.plot.Curve
---@field label? string
---@field run? table a run or a trace, whose columns are drawn
---@field x? number[] 1, 2, ... unless given
---@field y? number[]
---@field low? number[] with `high`, a band around the curve
---@field high? number[]
---@field color? string "#rrggbb"
---@field dash? "solid"|"dashed"|"dotted"|"dashdot"|"long"
---@field width? number
---@field points? boolean marks each point

local curves = {}

---@param value any
---@return boolean
local function is_numbers(value)
  if is_matrix(value) then
    return value.rows == 1 or value.cols == 1
  end
  return type(value) == "table" and (next(value) == nil or type(value[1]) == "number")
end

---@param value any a run, a trace or something else
---@return table?
local function trace_of(value)
  local trace = type(value) == "table" and (value.trace or value)
  local columns = type(trace) == "table" and trace.columns
  return type(columns) == "table" and type(columns[1]) == "string" and trace or nil
end

local numbers = arguments.rule("a list of numbers", function(value)
  for i = 1, is_numbers(value) and #value or 1 do
    if not is_numbers(value) or type(value[i]) ~= "number" then
      return false
    end
  end
  return true
end)

curves.log = arguments.one_of({ "none", "x", "y", "xy" })
curves.baseline = arguments.rule('a finite number or "min"', function(value)
  return value == "min" or type(value) == "number" and math.abs(value) < math.huge
end)

--- The checks of the fields that say how a curve looks.
curves.style = {
  color = arguments.rule('a colour such as "#0072b2"', function(value)
    return type(value) == "string" and value:find("^#%x%x%x%x%x%x$")
  end),
  dash = arguments.one_of({ "solid", "dashed", "dotted", "dashdot", "long" }),
  width = arguments.positive,
  points = arguments.boolean,
}

local FIELDS = merged(curves.style, {
  label = arguments.string,
  run = arguments.rule("a run or a trace", trace_of),
  x = numbers,
  y = numbers,
  low = numbers,
  high = numbers,
})

---@param value any
---@return boolean
local function is_curve(value)
  if type(value) ~= "table" then
    return is_matrix(value)
  end
  return trace_of(value) or trace_of(value.run) or is_numbers(value.y) or type(value[1]) == "number"
end

---@param trace table
---@param name? string
---@param defaults string[]
---@param owner string
---@return number[]
---@return string name
local function column(trace, name, defaults, owner)
  for _, candidate in ipairs(name and { name } or defaults) do
    if candidate ~= "columns" and type(rawget(trace, candidate)) == "table" then
      if type(trace[candidate][1]) == "string" then
        arguments.fail(
          "%s: the column %q holds text, and only numbers can be drawn",
          owner,
          candidate
        )
      end
      return trace[candidate], candidate
    end
  end
  local known = table.concat(trace.columns, ", ")
  arguments.fail("%s: the trace has no column %q; it has %s", owner, name or defaults[1], known)
  return {}, ""
end

--- A checked copy with `x` and `y`; `x_name` and `y_name` tell the columns that they came from.
---@param given any
---@param options peas.PlotOptions
---@param owner string
---@return table
local function read(given, options, owner)
  if not is_curve(given) then
    local got = arguments.describe(given)
    arguments.fail("%s must be a run, a trace or { x = ..., y = ... }, got %s", owner, got)
  end
  given = trace_of(given) and { run = given } or is_numbers(given) and { y = given } or given
  local curve = arguments.options(given, FIELDS, owner)
  if curve.run then
    local trace = trace_of(curve.run)
    curve.x, curve.x_name = column(trace, options.x, { "k", "t", trace.columns[1] }, owner)
    curve.y, curve.y_name = column(trace, options.y, { "value" }, owner)
    curve.residual = least.residual(trace, curve.y_name)
    curve.unsolvable = least.is_absent(curve.run) and curve.y_name == "value"
  elseif not curve.x then
    curve.x = {}
    for i = 1, #numbers(curve.y, owner .. ": y") do
      curve.x[i] = i
    end
  end
  if (curve.low == nil) ~= (curve.high == nil) then
    arguments.fail("%s: a band needs both low and high", owner)
  end
  for _, name in ipairs({ "y", "low", "high" }) do
    if curve[name] and #curve[name] ~= #curve.x then
      arguments.fail("%s: x has %d entries, but %s has %d", owner, #curve.x, name, #curve[name])
    end
  end
  return curve
end

--- The curves of one panel, in the order of a list, and then of their labels.
---@param given any one curve, a list of them, or a table from labels to curves
---@param options peas.PlotOptions
---@return table[]
function curves.read(given, options)
  if is_curve(given) then
    return { read(given, options, "plot: the curve") }
  end
  local keys, list = {}, {}
  for key in pairs(arguments.table(given, "plot: the curves")) do
    keys[#keys + 1] = key
  end
  table.sort(keys, function(a, b)
    if type(a) == "number" and type(b) == "number" then
      return a < b
    end
    return type(a) .. tostring(a) < type(b) .. tostring(b)
  end)
  for i, key in ipairs(keys) do
    list[i] = read(given[key], options, "plot: curve " .. arguments.describe(key))
    list[i].label = list[i].label or key ~= i and tostring(key) or nil
  end
  return list
end

--- The least and the greatest finite entry of some of the curves' lists.
---@param list table[]
---@param names string[]
---@param positive? boolean whether only entries above 0 count
---@return number
---@return number
function curves.extent(list, names, positive)
  local lowest, most, bound = math.huge, -math.huge, positive and 0 or -math.huge
  for _, curve in ipairs(list) do
    for _, name in ipairs(names) do
      for _, value in ipairs(curve[name] or {}) do
        if value > bound and value < math.huge then
          lowest, most = math.min(lowest, value), math.max(most, value)
        end
      end
    end
  end
  return lowest, most
end

--- The baseline "min" of the curves; +∞ if none of them gives one.
---@param list table[]
---@return number
function curves.minimum(list)
  local candidates = {}
  for _, curve in ipairs(list) do
    local value = curve.residual and curve.y[#curve.y]
      or curves.extent({ curve }, { "y", "low", "high" })
    if not curve.unsolvable and math.abs(value) < math.huge then
      candidates[#candidates + 1] = { value = value, residual = curve.residual }
    end
  end
  return least.of(candidates)
end

--- How far a value of the curve is from the baseline. That of a sum may lie on either side.
---@param curve table
---@param value number
---@param baseline number
---@return number
function curves.excess(curve, value, baseline)
  return curve.residual and math.abs(value - baseline) or value - baseline
end

--- Subtracts the baseline and raises values to the floor. A curve ends where it settles there.
---@param curve table
---@param baseline? number
---@param floor number
function curves.shift(curve, baseline, floor)
  local last = 0
  for _, name in ipairs({ "y", "low", "high" }) do
    local shifted = curve[name] and {}
    for i, value in ipairs(curve[name] or {}) do
      value = baseline and curves.excess(curve, value, baseline) or value
      shifted[i] = value < floor and floor or value
      last = shifted[i] > floor and math.max(last, i + 1) or last
    end
    curve[name] = shifted
  end
  for _, name in ipairs({ "x", "y", "low", "high" }) do
    curve[name] = curve[name] and table.move(curve[name], 1, math.max(last, 1), 1, {})
  end
end

return curves
