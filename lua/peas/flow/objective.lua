--- The function as a system sees it: on the spectrum where that applies, and with numerical
--- trouble told apart from mistakes in a script.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local core = require "peas.core"
local lower = require "peas.fn.lower"
local matrix = require "peas.matrix"

---@class peas.flow.Objective
---@field evaluations integer of the gradient
---@field private f peas.Function
---@field private space? peas.Spectrum
---@field private field? peas.Field in which its points are arrays
---@field private symmetric boolean
---@field private operator? peas.Operator
---@operator call(peas.Matrix): number
local Objective = {}
Objective.__index = Objective

local objective = {}

--- The cube root of the rounding unit suits central differences.
local INCREMENT = 6e-6

--- The error that stands for a point without a gradient. The integrator steps back from it.
local Undefined = {
  __tostring = function(self)
    return self.reason
  end,
}

---@param reason string
function objective.undefined(reason)
  error(setmetatable({ reason = reason }, Undefined))
end

--- Calls a function. Returns nil and the reason if it meets a point without a gradient.
---@param call function
---@param ... any
---@return any, any
function objective.try(call, ...)
  local ok, first, second = pcall(call, ...)
  if ok then
    return first, second
  elseif getmetatable(first) ~= Undefined then
    error(first, 0)
  end
  return nil, first.reason
end

--- The operators' errors that are about numbers.
local NUMERICAL = {
  "^grad: ",
  "^value: ",
  "^X must be finite",
  "^what fn%.custom's %a+ returns must be finite",
  "^fn%.%a+'s %a+ returned NaN",
}

---@param operation "value"|"grad"
---@param X peas.Matrix
---@return any, number?
function Objective:call(operation, X)
  local operator = self.operator or lower(self.f, X.rows, X.cols)
  -- Difference quotients change one entry at a time, which must not leave the domain.
  local ok, result, value = pcall(operator[operation], operator, self.f.symmetric and X:sym() or X)
  self.operator = ok and operator or nil
  if ok then
    return result, value
  end
  -- An operator's error starts with the place in the user's script.
  local message = type(result) == "string" and result:gsub("^.-:%d+: ", "", 1)
  for _, pattern in ipairs(message and NUMERICAL or {}) do
    if message:find(pattern) then
      objective.undefined(message)
    end
  end
  error(result, 0)
end

---@param X peas.Matrix
---@return number
function Objective:__call(X)
  return (self:call("value", X))
end

---@param X peas.Matrix
---@return peas.Matrix gradient
---@return number value
function Objective:grad(X)
  self.evaluations = self.evaluations + 1
  return self:call("grad", X)
end

--- ∇²f(X) V, by central differences.
---@param X peas.Matrix
---@param V peas.Matrix
---@return peas.Matrix
function Objective:hessian(X, V)
  local size, length = X:norm(), V:norm()
  if length == 0 then
    return V
  end
  local function quotient(h)
    local ahead = self:grad(X + V * (h / length))
    local noise = 1e-14 * ahead:norm() * length / h
    return (ahead - self:grad(X - V * (h / length))) * (length / (2 * h)), noise
  end
  local product, noise = quotient(INCREMENT * math.max(size, 1))
  -- A step in proportion to a small X suits a flat minimum at 0, but may drown in rounding. It is
  -- taken only where the longer step is seen to be too long.
  if size > 0 and size < 0.1 then
    if (quotient(INCREMENT / 2) - product):norm() > 1e-9 * product:norm() + noise then
      return (quotient(INCREMENT * size))
    end
  end
  return product
end

--- A new matrix of the user's for an array.
---@param X peas.Matrix
---@return peas.Matrix|peas.Complex
function Objective:shown(X)
  return self.field and arrays.matrix(X, self.field) or X:copy()
end

--- The array of a matrix of the user's, which must be like the array X.
---@param X peas.Matrix
---@param value any
---@param name string
---@return peas.Matrix
function Objective:array(X, value, name)
  local rows = self.field == "interleaved" and X.rows // 2 or X.rows
  value = (self.field and arguments.any_matrix or arguments.matrix)(value, name)
  return arrays.of(arguments.shaped(value, name, rows, X.cols), self.field)
end

--- The user's matrix for a point of the state.
---@param point peas.Matrix
---@return peas.Matrix
function Objective:rebuild(point)
  point = self.space and self.space:rebuild(point) or point:copy()
  if self.field then
    return self:shown(point)
  elseif self.f.symmetric then
    return point:sym()
  end
  return self.symmetric and core.mark_symmetric(point) or point
end

--- A seeded unit vector to probe along, symmetric if X is.
---@param X peas.Matrix
---@param seed integer
---@return peas.Matrix
function objective.direction(X, seed)
  local direction = matrix.randn(X.rows, X.cols, seed)
  direction = core.mark_symmetric(X:copy()).symmetric and direction:sym() or direction
  return direction / direction:norm()
end

--- Whether the values contradict the gradient at X along a unit vector. The true slope lies between
--- the difference quotients to either side, so it must lie outside them at two scales.
---@param X peas.Matrix
---@param direction? peas.Matrix by default the gradient's
---@param scale number of the path
---@return boolean
function Objective:contradicts(X, direction, scale)
  local gradient, value = self:grad(X)
  direction = direction or gradient / math.max(gradient:norm(), 1e-300)
  local slope = gradient:dot(direction)
  for _, h in ipairs { 1e-3 * scale, 1e-5 * scale } do
    local ahead = (self(X + h * direction) - value) / h
    local behind = (value - self(X - h * direction)) / h
    local slack = 0.01 * math.abs(slope) + 1e-12 * math.abs(value) / h
    local outside = math.max(math.min(ahead, behind) - slope, slope - math.max(ahead, behind))
    if outside <= slack or outside ~= outside then
      return false
    end
  end
  return true
end

---@param f peas.Function
---@param start peas.Matrix
---@param space? peas.Spectrum
---@param field? peas.Field
---@return peas.flow.Objective
function objective.new(f, start, space, field)
  return setmetatable({
    f = space and space:reduce(f) or f,
    space = space,
    field = field,
    symmetric = f.symmetric or start.symmetric,
    evaluations = 0,
  }, Objective)
end

return objective
