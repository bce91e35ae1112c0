--- Entrywise arithmetic on coefficients: a matrix, or a number that stands for every entry.
local arguments = require "peas.arguments"
local core = require "peas.core"
local operand = require "peas.matrix.operand"

local is_matrix = core.is_matrix

---@alias peas.Coefficient number|peas.Matrix|peas.Complex only a slope or an origin is complex

local coefficient = { is_complex = core.is_complex }

---@param a peas.Coefficient
---@return number
function coefficient.least(a)
  return is_matrix(a) and a:min() or a
end

---@param a peas.Coefficient
---@return number
function coefficient.most(a)
  return is_matrix(a) and a:max() or a
end

--- The number, if all entries are equal.
---@param a peas.Coefficient
---@return peas.Coefficient
function coefficient.collapse(a)
  local least = not core.is_complex(a) and coefficient.least(a)
  return least and least == coefficient.most(a) and least + 0.0 or a
end

--- Whether the conjugate transpose leaves it as it is.
---@param a peas.Coefficient
---@return boolean
function coefficient.is_symmetric(a)
  if core.is_complex(a) then
    return operand.is_adjoint(a, a)
  end
  return not is_matrix(a)
    or a.symmetric
    or a.rows == a.cols and core.mark_symmetric(a:copy()).symmetric
end

--- A commutative operation from its two forms. A neutral operand leaves the other one uncopied.
---@param neutral number
---@param on_matrix fun(a: peas.Matrix, b: peas.Coefficient): peas.Matrix
---@param on_numbers fun(a: number, b: number): number
---@return fun(a: peas.Coefficient, b: peas.Coefficient): peas.Coefficient
local function commutative(neutral, on_matrix, on_numbers)
  return function(a, b)
    if is_matrix(b) then
      a, b = b, a
    end
    return b == neutral and a or (is_matrix(a) and on_matrix or on_numbers)(a, b)
  end
end

---@type fun(a: peas.Coefficient, b: peas.Coefficient): peas.Coefficient
local function add(a, b)
  return a + b
end

coefficient.max = commutative(-math.huge, core.matrix_methods.at_least, math.max)
coefficient.min = commutative(math.huge, core.matrix_methods.at_most, math.min)
coefficient.plus = commutative(0, add, add)
coefficient.times = commutative(1, core.matrix_methods.hadamard, function(a, b)
  return a * b
end)

--- a/b, with 0/0 = 0.
---@param a peas.Coefficient
---@param b peas.Coefficient
---@return peas.Coefficient
function coefficient.ratio(a, b)
  if is_matrix(a) or is_matrix(b) then
    return (is_matrix(a) and a:quotient(b) or a / b):fill_missing(0)
  end
  return a == 0 and 0 or a / b
end

--- Checks a user's coefficient, whose entries must pass `check`, and returns a copy.
---@param value any
---@param name string
---@param check peas.Check
---@return peas.Coefficient
function coefficient.check(value, name, check)
  if not is_matrix(value) then
    return check(value, name) + 0.0
  end
  for _, extreme in ipairs { value.min, value.max } do
    local entry, i, j = extreme(value)
    check(entry, ("%s, entry (%d, %d),"):format(name, i, j))
  end
  return value:copy()
end

--- The same for finite data, which may be complex.
---@param value any
---@param name string
---@return peas.Coefficient
function coefficient.data(value, name)
  return core.is_complex(value) and arguments.any_finite_matrix(value, name):copy()
    or coefficient.check(value, name, arguments.finite)
end

--- Checks a weight or a radius, which is 1 by default.
---@param value any
---@param name string
---@return number
function coefficient.size(value, name)
  return value == nil and 1.0 or arguments.nonnegative(value, name) + 0.0
end

--- The shape of the matrices among the arguments, which must agree; nothing if there are none.
---@param owner string
---@param ... peas.Coefficient|peas.Function
---@return integer? rows
---@return integer? cols
function coefficient.shape(owner, ...)
  local rows, cols
  for _, a in ipairs { ... } do
    if type(a) ~= "number" and a.rows then
      if rows and (a.rows ~= rows or a.cols ~= cols) then
        arguments.fail("%s: the shapes differ: %dx%d and %dx%d", owner, rows, cols, a.rows, a.cols)
      end
      rows, cols = a.rows, a.cols
    end
  end
  return rows, cols
end

--- How a coefficient prints: the number, or a letter for a matrix.
---@param a peas.Coefficient
---@param letter string
---@return string
function coefficient.text(a, letter)
  return type(a) ~= "number" and letter or ("%g"):format(a)
end

return coefficient
