--- Variables, and what a solver needs to know of the affine expressions in them. But for `value`,
--- these functions take real expressions, such as the `array` of a complex one.
require "peas.matrix"
local affine = require "peas.expression.affine"
local arguments = require "peas.arguments"
local blocks = require "peas.matrix.blocks"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local arrays = require "peas.matrix.arrays"
local linear = require "peas.expression.linear"
local operand = require "peas.matrix.operand"
local pair = require "peas.expression.pair"
local set = require "peas.set"
local stage = require "peas.expression.stage"
require "peas.expression.complex"
require "peas.expression.conjugation"
require "peas.expression.misuse"

local expression = { Expression = affine.Expression, is = affine.is, union = affine.union }
expression.array, expression.as_written = pair.array, affine.as_written

--- How far an entry of A Aᵀ y may be from κ y in a tight frame, as a share of κ.
local FRAME_TOLERANCE = 1e-11

---@alias peas.VariableType "symmetric"|"hermitian"|"complex"
local TYPES = set { "symmetric", "hermitian", "complex" }
local OPTIONS = { name = arguments.string }
for name in pairs(TYPES) do
  OPTIONS[name] = arguments.boolean
end
local created = 0

--- An unknown matrix. `variable(n)` is a vector, and a symmetric or Hermitian one is n×n.
---@param rows integer
---@param cols? integer
---@param options? peas.VariableType|table<peas.VariableType|"name", boolean|string>
---@return peas.Expression
---@overload fun(n: integer, options: string|table): peas.Expression
function expression.variable(rows, cols, options)
  if options == nil and (TYPES[cols] or type(cols) == "table") then
    cols, options = nil, cols
  end
  if options ~= nil and not TYPES[options] and type(options) ~= "table" then
    local format = 'variable: the third argument must be "symmetric", "hermitian", "complex" or'
      .. " a table of options, got %s"
    arguments.fail(format, operand.describe(options))
  end
  options = TYPES[options] and { [options] = true }
    or arguments.options(options, OPTIONS, "variable")
  local field = options.hermitian and "folded" or options.complex and "interleaved" or nil
  local square = options.hermitian and "Hermitian" or options.symmetric and "symmetric"
  if field and options.symmetric then
    arguments.fail('variable: a symmetric variable is real; the complex kind is "hermitian"')
  end
  rows = operand.index(rows, "variable: rows", operand.MAX_ENTRIES)
  cols = cols == nil and (square and rows or 1)
    or operand.index(cols, "variable: cols", operand.MAX_ENTRIES)
  if square and rows ~= cols then
    arguments.fail("a %s variable must be square, got %dx%d", square, rows, cols)
  end
  local height = field == "interleaved" and 2 * rows or rows
  local leaf = { size = operand.size(height, cols) }
  created = created + 1
  local state = {
    rows = height,
    field = field,
    cols = cols,
    symmetric = options.symmetric,
    id = created,
    name = options.name or (math.min(rows, cols) == 1 and "x" or "X") .. created,
    leaf = leaf,
    linear = linear.wrap(leaf),
  }
  leaf.variable = affine.new(state)
  state.variables, state.text = { leaf.variable }, formula.atom(leaf.variable)
  if field then
    state.outer = pair.of_array(leaf.variable, field, state.text)
    affine.state(state.outer).id, affine.state(state.outer).name = state.id, state.name
  end
  return state.outer or leaf.variable
end

--- A new variable for the matrices of this shape whose arrays are in this field.
---@param shape peas.Shaped
---@param field? peas.Field
---@return peas.Expression
function expression.variable_in(shape, field)
  local kind = field and (field == "folded" and "hermitian" or "complex")
  return expression.variable(shape.rows, shape.cols, kind)
end

--- e without its constant.
---@param e peas.Expression
---@return peas.Expression
function expression.linear_part(e)
  local x = affine.state(e)
  if not x.constant then
    return e
  end
  return affine.new(affine.with(x, nil, formula.call("linear_part", { x.text })))
end

--- v and c ≠ 0 if the linear part of e is c v, in the shape of the variable v.
---@param e peas.Expression
---@return peas.Expression? v
---@return number? c
function expression.identity_of(e)
  local x = affine.state(e)
  local term = #x.linear == 1 and x.linear[1]
  local v = term and term.source.variable
  if v and v.rows == x.rows and stage.is_identity(term.stage) then
    return v, term.factor
  end
  return nil
end

--- The linear part of e as a map on an array in which the variable v starts at offsets[v].
---@param e peas.Expression
---@param offsets table<peas.Expression, integer> from 0
---@return peas.MapDescription
function expression.lower(e, offsets)
  local x = affine.state(e)
  arguments.table(offsets, "lower: offsets")
  for _, v in ipairs(x.variables) do
    arguments.integer(0)(offsets[v], "lower: the offset of " .. v.name)
  end
  return linear.lower(x.linear, offsets)
end

--- Where each variable starts in an array that holds them one after another, and its length.
---@param variables peas.Expression[]
---@return table<peas.Expression, integer> offsets from 0
---@return integer size
function expression.offsets(variables)
  local offsets, size = {}, 0
  for _, v in ipairs(variables) do
    offsets[v], size = size, size + v.rows * v.cols
  end
  return offsets, size
end

--- That array, as a vector.
---@param variables peas.Expression[]
---@param value_of fun(v: peas.Expression): peas.Matrix
---@return peas.Matrix
function expression.pack(variables, value_of)
  local placed, offsets, size = {}, expression.offsets(variables)
  for k, v in ipairs(variables) do
    placed[k] = { value = value_of(v):reshape(v.rows * v.cols, 1), top = offsets[v], left = 0 }
  end
  return #placed == 1 and placed[1].value or blocks.assemble(placed, size, 1, false)
end

--- The values in that array, by variable. That of a symmetric one is symmetrised.
---@param variables peas.Expression[]
---@param all peas.Matrix
---@return table<peas.Expression, peas.Matrix>
function expression.unpack(variables, all)
  local values, offsets, size = {}, expression.offsets(variables)
  all = variables[2] and all.cols > 1 and all:reshape(size, 1) or all
  for _, v in ipairs(variables) do
    local own = variables[2] and all:slice(offsets[v] + 1, offsets[v] + v.rows * v.cols, 1, 1)
    local V = (own or all):reshape(v.rows, v.cols)
    values[v] = v.symmetric and V:sym() or V
  end
  return values
end

--- The map of x on its own variables, one after another.
---@param x peas.Affine
---@return peas.MapDescription
---@return integer inputs
local function own_map(x)
  local offsets, inputs = expression.offsets(x.variables)
  return linear.lower(x.linear, offsets), inputs
end

--- A dense matrix of the shape of x. A number is a 1×1 matrix.
---@param value any
---@param name string
---@param x peas.Shaped
---@return peas.Matrix
local function matrix_like(value, name, x)
  value = type(value) == "number" and core.new { value } or operand.data(value, name)
  return arguments.shaped(operand.dense(value), name, x.rows, x.cols)
end

--- The value of e. That of a symmetric variable is symmetrised first.
---@param e peas.Expression
---@param values table<peas.Expression, peas.Matrix> by unknown
---@return peas.Matrix|peas.Complex
function expression.value(e, values)
  local x = affine.state(e)
  if x.complex then
    local array, field = pair.array(e)
    return arrays.matrix(expression.value(array, values), field)
  end
  arguments.table(values, "the values")
  local all = expression.pack(x.variables, function(v)
    local V = matrix_like(values[v], "the value of " .. v.name, v)
    return v.symmetric and not V.symmetric and V:sym() or V
  end)
  local result = core.map_apply(own_map(x), all):reshape(x.rows, x.cols)
  result = x.constant and result + x.constant or result
  return x.symmetric and result:sym() or result
end

--- The adjoint of the linear part of e at Y, by variable. A symmetric one's part is symmetrised.
---@param e peas.Expression
---@param Y peas.Matrix
---@return table<peas.Expression, peas.Matrix>
function expression.adjoint(e, Y)
  local x = affine.state(e)
  local map, inputs = own_map(x)
  return expression.unpack(
    x.variables,
    core.map_adjoint(map, inputs, matrix_like(Y, "adjoint: Y", x))
  )
end

--- κ > 0 if A Aᵀ = κ I for the linear part A of e, where a sole variable keeps its symmetry.
--- A random y is an eigenvector of no other A Aᵀ, and one with entries from 1 to 2 tests every row.
---@param e peas.Expression
---@return number?
function expression.frame_bound(e)
  local x = affine.state(e)
  local map, inputs = own_map(x)
  if x.linear.size > inputs then
    return nil
  end
  local y = core.rand(x.linear.size, 1, 1) + 1
  local pulled, v = core.map_adjoint(map, inputs, y), x.variables[1]
  pulled = v.symmetric and not x.variables[2] and pulled:reshape(v.rows, v.cols):sym() or pulled
  local image = core.map_apply(map, pulled)
  local kappa = image:dot(y) / y:dot(y)
  local tight = kappa > 0 and (image / kappa - y):abs():max() <= FRAME_TOLERANCE
  return tight and kappa or nil
end

--- e with `other` in the place of the variable v. A symmetric v takes the symmetric part of it.
---@param e peas.Expression
---@param v peas.Expression
---@param other peas.Expression
---@return peas.Expression
function expression.substitute(e, v, other)
  local x, leaf = affine.state(e), affine.state(v).leaf
  if not leaf then
    arguments.fail("substitute: %s is not a variable", v)
  end
  operand.same_shape(v, affine.state(other), "substitute")
  local y, others = affine.state(v.symmetric and other:sym() or other), {}
  for _, variable in ipairs(x.variables) do
    others[#others + 1] = variable ~= v and variable or nil
  end
  if #others == #x.variables then
    return e
  end
  local constant = x.constant
  if y.constant then
    local values = { [v] = y.constant }
    for _, variable in ipairs(others) do
      values[variable] = core.zeros(variable.rows, variable.cols)
    end
    constant = expression.value(e, values)
  end
  local result = affine.with(x, constant, formula.substitute(x.text, v, y.text))
  result.variables = affine.union(others, y.variables)
  result.linear = linear.substitute(x.linear, leaf, y.linear)
  return affine.new(result)
end

--- e with the symmetric part of a general variable in the place of its one symmetric variable.
---@param e peas.Expression
---@return peas.Expression
function expression.unrestricted(e)
  local v = e.unknowns[1]
  return v.symmetric and expression.substitute(e, v, expression.variable(v.rows, v.cols)) or e
end

return expression
