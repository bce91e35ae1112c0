--- Sums of expressions, and their products with numbers and matrices.
local affine = require "peas.expression.affine"
local arguments = require "peas.arguments"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local linear = require "peas.expression.linear"
local operand = require "peas.matrix.operand"
local stage = require "peas.expression.stage"
local structure = require "peas.matrix.structure"
local symmetry = require "peas.expression.symmetry"

---@class peas.Expression
local Expression = affine.Expression

local arithmetic = {}

--- An operand, checked: the state of an expression, a matrix or a number.
---@param value any
---@param operation string
---@return peas.Affine|peas.Data|number
---@return peas.Formula
function arithmetic.operand(value, operation)
  if affine.is(value) then
    return affine.state(value), affine.state(value).text
  elseif type(value) == "number" then
    arguments.finite(value, operation .. ": a number in an expression")
  elseif operand.is_any(value) then
    operand.any_finite(value, operation .. ": a matrix in an expression")
  else
    local format = "%s: an expression, a matrix or a number expected, got %s"
    arguments.fail(format, operation, operand.describe(value))
  end
  return value, formula.atom(value)
end

--- The operands of a product, of which exactly one must be an expression.
---@param a any
---@param b any
---@param operation string
---@return peas.Affine x
---@return peas.Data|number constant
---@return peas.Formula[] texts of a and b
function arithmetic.factors(a, b, operation)
  local first, first_text = arithmetic.operand(a, operation)
  local second, second_text = arithmetic.operand(b, operation)
  if affine.is(a) and affine.is(b) then
    local format = "%s: the product of two unknowns, %s (%s) and %s (%s), is not affine"
    arguments.fail(format, operation, a, operand.shape(a), b, operand.shape(b))
  elseif affine.is(b) then
    return second, first, { first_text, second_text }
  end
  return affine.state(a), second, { first_text, second_text }
end

---@param x peas.Affine
---@param factor number
---@param text peas.Formula
---@return peas.Expression
local function scaled(x, factor, text)
  local result = { rows = x.rows, cols = x.cols, symmetric = x.symmetric, text = text }
  return affine.new(affine.image(x, result, stage.identity(x.linear.size), factor))
end

--- The matrix A times the scalar x.
---@param x peas.Affine
---@param A peas.Data
---@return peas.Affine
local function multiple_of(x, A)
  local column = core.sparse(A):reshape(operand.size(A.rows, A.cols), 1)
  local result = { rows = A.rows, cols = A.cols, symmetric = symmetry.mirrors(A, A) }
  return affine.image(x, result, stage.sparse(column))
end

--- An operand as a state. A number or a scalar expression takes the shape of the other operand.
---@param x peas.Affine|peas.Data|number
---@param other peas.Affine|peas.Data|number
---@return peas.Affine
local function summand(x, other)
  if type(x) == "table" then
    local spread = x.linear.size == 1 and type(other) ~= "number" and other.rows * other.cols > 1
    return spread and multiple_of(x, core.ones(other.rows, other.cols)) or x
  end
  local shape = type(x) == "number" and other or x
  local result = {
    rows = shape.rows,
    cols = shape.cols,
    symmetric = other.symmetric and symmetry.mirrors(x, x),
    variables = {},
    linear = { size = operand.size(shape.rows, shape.cols) },
  }
  if type(x) ~= "number" then
    result.constant = core.is_sparse(x) and x:dense() or x:general()
  elseif x ~= 0 then
    result.constant = core.ones(shape.rows, shape.cols) * x
  end
  return result
end

---@param a any
---@param symbol "+"|"-"
---@param b any
---@return peas.Expression
local function sum(a, symbol, b)
  affine.state(affine.is(b) and b or a)
  local first, first_text = arithmetic.operand(a, symbol)
  local second, second_text = arithmetic.operand(b, symbol)
  local x, y, sign = summand(first, second), summand(second, first), symbol == "+" and 1 or -1
  operand.same_shape(x, y, symbol)
  local result = {
    rows = x.rows,
    cols = x.cols,
    variables = affine.union(x.variables, y.variables),
    linear = linear.add(x.linear, y.linear, sign),
    constant = y.constant and (x.constant or 0) + sign * y.constant or x.constant,
    text = formula.infix(first_text, symbol, second_text),
  }
  result.symmetric = x.symmetric and y.symmetric
    or sign == 1 and symmetry.mirrors(x, y)
    or symmetry.of_products(result)
  return affine.new(result)
end

--- The class of an objective, which takes a 1×1 expression as a linear term of its own.
---@param value any
---@return table?
local function objective_class(value)
  local class = getmetatable(value)
  return type(class) == "table" and rawget(class, "__objective") and class or nil
end

function Expression.__add(a, b)
  return objective_class(b) and objective_class(b).__add(a, b) or sum(a, "+", b)
end

function Expression.__sub(a, b)
  return objective_class(b) and objective_class(b).__sub(a, b) or sum(a, "-", b)
end

function Expression.__unm(e)
  local x = affine.state(e)
  return scaled(x, -1, formula.negated(x.text))
end

function Expression.__mul(a, b)
  local x, A, texts = arithmetic.factors(a, b, "*")
  local text = formula.infix(texts[1], "*", texts[2])
  if type(A) == "number" then
    return scaled(x, A, text)
  end
  local result
  if x.linear.size == 1 then
    result = multiple_of(x, A)
  else
    operand.conformable(a, b)
    operand.size(a.rows, b.cols)
    result = affine.image(x, { rows = a.rows, cols = b.cols }, stage.times(A, x, A == a))
    result.symmetric = symmetry.of_products(result)
  end
  result.text = text
  return affine.new(result)
end

function Expression.__div(a, b)
  if type(b) ~= "number" or b == 0 then
    local format = "an expression can only be divided by a number that is not 0, got %s / %s"
    arguments.fail(format, operand.describe(a), operand.describe(b))
  end
  local x, divisor, texts = arithmetic.factors(a, b, "/")
  return scaled(x, 1 / divisor, formula.infix(texts[1], "/", texts[2]))
end

--- The product with a matrix or a number, entry by entry.
---@param other peas.Data|number
---@return peas.Expression
function Expression:hadamard(other)
  local x, A, texts = arithmetic.factors(self, other, "hadamard")
  local text = formula.call("hadamard", texts)
  if type(A) == "number" then
    return scaled(x, A, text)
  end
  operand.same_shape(self, other, "hadamard")
  local symmetric = x.symmetric and symmetry.mirrors(A, A)
  local result = { rows = x.rows, cols = x.cols, symmetric = symmetric, text = text }
  return affine.new(affine.image(x, result, stage.sparse(structure.weights(A))))
end

--- The inner product with a matrix.
---@param other peas.Data
---@return peas.Expression
function Expression:dot(other)
  local x, A, texts = arithmetic.factors(self, other, "dot")
  operand.data(A, "dot: an operand")
  operand.same_shape(self, other, "dot")
  local result = { rows = 1, cols = 1, text = formula.call("dot", texts) }
  return affine.new(affine.image(x, result, stage.sparse(core.sparse(A):reshape(1, x.linear.size))))
end

for _, name in ipairs { "__add", "__sub", "__mul", "__div", "hadamard", "dot" } do
  Expression.__overloads[name] = Expression[name]
end

return arithmetic
