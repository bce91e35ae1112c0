--- The values of a problem's variables as one matrix: that of the variable if there is one, and
--- else a vector that holds them one after another.
local arguments = require "peas.arguments"
local expression = require "peas.expression"
local matrix = require "peas.matrix"
local run = require "peas.run"

---@alias peas.Point peas.Matrix|table<peas.Expression, peas.Matrix|number>

local points = {}

---@param v peas.Expression
---@param value any
---@param name string
---@return peas.Matrix
local function value_of(v, value, name)
  value = type(value) == "number" and matrix.zeros(v.rows, v.cols) + value or value
  value = arguments.shaped(arguments.finite_matrix(value, name), name, v.rows, v.cols)
  return v.symmetric and not value.symmetric and value:sym() or value
end

--- A symmetric variable takes the symmetric part of its value.
---@param variables peas.Expression[]
---@param point peas.Point
---@param name string
---@param default? number for a variable that a table leaves out
---@return peas.Matrix
function points.pack(variables, point, name, default)
  local first = variables[1]
  if type(point) ~= "table" and not variables[2] then
    return value_of(first, point, name)
  elseif run.is(point) then
    arguments.fail("%s must be a point, got a run; its point is run.x", name)
  elseif type(point) ~= "table" then
    local format =
      "%s must be a table from variables to matrices, since there are %d of them, got %s"
    arguments.fail(format, name, #variables, arguments.describe(point))
  end
  local function entry(v)
    return value_of(v, rawget(point, v) or default, ("%s, the value of %s,"):format(name, v))
  end
  return variables[2] and expression.pack(variables, entry) or entry(first)
end

--- The table from variables to their values, or with one variable its value.
---@param variables peas.Expression[]
---@param x peas.Matrix
---@return peas.Point
function points.unpack(variables, x)
  if variables[2] then
    return expression.unpack(variables, x)
  end
  return variables[1].symmetric and not x.symmetric and x:sym() or x
end

return points
