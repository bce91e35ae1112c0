--- The values of a problem's variables as one matrix: that of the variable if there is one, and
--- else a vector that holds them one after another. A complex variable is there as its array.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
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
  local check = v.complex and arguments.any_finite_matrix or arguments.finite_matrix
  value = arguments.shaped(check(value, name), name, v.rows, v.cols)
  if v.complex then
    return arrays.of(value, v.unknowns[1].field)
  end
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
    return value_of(first.outer or first, point, name)
  elseif run.is(point) then
    arguments.fail("%s must be a point, got a run; its point is run.x", name)
  elseif type(point) ~= "table" then
    local format =
      "%s must be a table from variables to matrices, since there are %d of them, got %s"
    arguments.fail(format, name, #variables, arguments.describe(point))
  end
  local function entry(v)
    v = not rawget(point, v) and v.outer or v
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

--- Such a point as the user knows it, with complex matrices for complex variables.
---@param variables peas.Expression[]
---@param point? peas.Point
---@return peas.Point?
function points.shown(variables, point)
  if type(point) ~= "table" then
    return arrays.matrix(point, variables[1].field)
  end
  local shown = {}
  for v, value in pairs(point) do
    shown[v.outer or v] = arrays.matrix(value, v.field)
  end
  return shown
end

--- The value of an expression at a point as the user knows it.
---@param variables peas.Expression[]
---@param point peas.Point
---@param e any
---@return peas.Matrix|peas.Complex
function points.at(variables, point, e)
  if not expression.is(e) then
    arguments.fail("at needs an expression, got %s", arguments.describe(e))
  end
  local values = {}
  for _, v in ipairs(e.unknowns) do
    local value = variables[2] and point[v.outer or v] or v == variables[1] and point
    values[v] =
      arrays.of(value or arguments.fail("at: %s is not a variable of this problem", v), v.field)
  end
  return expression.value(e, values)
end

return points
