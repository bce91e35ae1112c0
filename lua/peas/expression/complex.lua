--- The operations of expressions where an operand is complex, in terms of the real ones. Each takes
--- the place of the real operation, which it is given and to which it leaves real operands.
local affine = require "peas.expression.affine"
local arguments = require "peas.arguments"
local arithmetic = require "peas.expression.arithmetic"
local blocks = require "peas.matrix.blocks"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local arrays = require "peas.matrix.arrays"
local merged = require "peas.merged"
local operand = require "peas.matrix.operand"
local pair = require "peas.expression.pair"
local product_parts = require("peas.matrix.complex").product_parts
local structure = require "peas.matrix.structure"
local symmetry = require "peas.expression.symmetry"
require "peas.expression.assembly"
require "peas.expression.custom"
require "peas.expression.parts"

local Expression, state = affine.Expression, affine.state
local is_complex, is_hermitian, parts = pair.is_complex, pair.is_hermitian, pair.parts

---@type table<string, fun(real: function, ...: any): peas.Expression>
local rules = {}

---@param value peas.Operand
---@return boolean
local function is_scalar(value)
  return type(value) == "number" or value.rows * value.cols == 1
end

--- The parts, with those of a complex 1×1 matrix as numbers.
---@param value peas.Operand
---@return peas.Operand re
---@return peas.Operand? im
local function scalar_parts(value)
  if core.is_complex(value) and is_scalar(value) then
    return value:get(1, 1)
  end
  return parts(value)
end

--- The folded form of a Hermitian operand, likewise.
---@param value peas.Operand
---@return peas.Operand
local function folded(value)
  return core.is_complex(value) and is_scalar(value) and (value:get(1, 1)) or pair.folded(value)
end

---@param list peas.Data[]
---@param image fun(A: peas.Data): any
---@return any[]
local function each(list, image)
  local images = {}
  for k, A in ipairs(list) do
    images[k] = image(A)
  end
  return images
end

--- The real parts and the imaginary parts of a list of matrices, if it has any.
---@param list peas.Data[]
---@return peas.Data[]
---@return peas.Data[]?
local function list_parts(list)
  local any = false
  local re = each(list, function(A)
    any = any or is_complex(A)
    return (parts(A))
  end)
  return re, any and each(list, function(A)
    return A:imag()
  end) or nil
end

for name, symbol in pairs { __add = "+", __sub = "-" } do
  rules[name] = function(real, a, b)
    if type(b) == "table" and not affine.is(b) then
      return real(a, b)
    end
    local x, first = arithmetic.operand(a, symbol)
    local y, second = arithmetic.operand(b, symbol)
    local text = formula.infix(first, symbol, second)
    if is_hermitian(a) and is_hermitian(b) then
      return pair.of_folded(real(folded(a), folded(b)), text)
    end
    local a_re, a_im = scalar_parts(a)
    local b_re, b_im = scalar_parts(b)
    local re = real(a_re, b_re)
    b_im = b_im and (symbol == "+" and b_im or -b_im)
    local im = a_im and b_im and a_im + b_im or a_im or b_im
    return pair.of_parts(re, im, text, symbol == "+" and symmetry.mirrors(x, y))
  end
end

--- A product by entries, by blocks or with a scalar, which is Hermitian if both factors are.
---@param times function
---@param split fun(value: peas.Operand): peas.Operand, peas.Operand?
---@param keeps boolean whether it is one of those
---@return peas.Expression
local function product(times, a, b, text, split, keeps)
  local hermitian = keeps and is_hermitian(a) and is_hermitian(b)
  if hermitian and not (is_complex(a) and is_complex(b)) then
    local fold = split == parts and pair.folded or folded
    return pair.of_folded(times(fold(a), fold(b)), text)
  end
  local a_re, a_im = split(a)
  local re, im = product_parts(times, a_re, a_im, split(b))
  return pair.of_parts(re, im, text, hermitian)
end

--- A Hermitian e remembers its factor, so that K e Kᴴ and K e + e Kᴴ are known to be Hermitian.
function rules.__mul(real, a, b)
  local x, A, texts = arithmetic.factors(a, b, "*")
  local text, on_left = formula.infix(texts[1], "*", texts[2]), affine.is(b)
  local other = x[on_left and "right" or "left"]
  if other and symmetry.mirrors(A, other) then
    local congruent = x.middle:kraus { on_left and A or other }
    return congruent.complex and pair.of_folded(pair.folded(congruent), text)
      or pair.labelled(congruent, text)
  end
  local scales = type(A) == "number" or is_scalar(x) or core.is_complex(A) and is_scalar(A)
  local result = product(real, a, b, text, scalar_parts, scales)
  if x.symmetric and not scales then
    local y = state(result)
    y.middle, y[on_left and "left" or "right"] = on_left and b or a, A.copy and A:copy() or A
  end
  return result
end

function rules.__div(real, a, b)
  if core.is_complex(b) and is_scalar(b) and b:norm() > 0 then
    return a * (b:conj() / b:norm() / b:norm())
  end
  return type(b) == "number" and rules.__unm(real, a, b) or real(a, b)
end

function rules.hadamard(real, a, b)
  local text = formula.call("hadamard", (select(3, arithmetic.factors(a, b, "hadamard"))))
  return product(real, a, b, text, scalar_parts, true)
end

function rules.kron(real, a, b)
  local text = formula.call("kron", (select(3, arithmetic.factors(a, b, "kron"))))
  return product(real, a, b, text, parts, true)
end

function rules.dot(real, a, b)
  local x, A, texts = arithmetic.factors(a, b, "dot")
  operand.same_shape(x, operand.any(A, "dot: an operand"), "dot")
  local result = rules.measure(function(e, list)
    return real(e, list[1])
  end, affine.is(a) and a or b, { A })
  return pair.labelled(result, formula.call("dot", texts))
end

function rules.measure(real, e, list)
  operand.same_shape(state(e), blocks.alike(list, "measure")[1], "measure")
  if e.complex and e.symmetric then
    return real(
      pair.folded(e),
      each(list, function(A)
        return arrays.of(A, "folded")
      end)
    )
  end
  local re, im = parts(e)
  local real_parts, imaginary_parts = list_parts(list)
  local result = real(re, real_parts)
  return im
      and imaginary_parts
      and pair.labelled(result + real(im, imaginary_parts), state(result).text)
    or result
end

function rules.combine(real, y, list)
  local hermitian = not y.complex
  for _, A in ipairs(blocks.combined_by(state(y), list)) do
    hermitian = hermitian and is_hermitian(A)
  end
  if hermitian then
    return pair.of_folded(real(y, each(list, pair.folded)))
  end
  local y_re, y_im = parts(y)
  local re, im = product_parts(real, y_re, y_im, list_parts(list))
  return pair.of_parts(re, im, formula.call("combine", { state(y).text, formula.atom "{...}" }))
end

function rules.block(real, placed, rows, cols)
  local checked, texts = {}, {}
  for k, block in ipairs(placed) do
    checked[k] = merged(block)
    checked[k].value, texts[k] = arithmetic.operand(block.value, "block")
  end
  local function assembled(part)
    local blocks_of_part = each(placed, function(block)
      return merged(block, { value = part(block.value) or 0 })
    end)
    return real(blocks_of_part, rows, cols)
  end
  local text = formula.call("block", texts)
  if rows == cols and symmetry.of_blocks(checked) then
    return pair.of_folded(assembled(pair.folded), text)
  end
  local im = assembled(function(value)
    return (select(2, parts(value)))
  end)
  return pair.of_parts(assembled(parts), im, text)
end

--- The Hermitian Toeplitz matrix whose first column is v, with the real part of its first entry.
function rules.toeplitz(real, v)
  local re, im = parts(v)
  local T = real(re)
  return pair.of_parts(T, real(im):hadamard(structure.sides(T.rows)), state(T).text, true)
end

function rules.apply(real, e, map)
  local array, field = pair.array(e)
  map = merged(arguments.table(map, "apply: the map"))
  local function on_arrays(name, X, from)
    local Y = arguments.callback(map[name], "apply: " .. name)(arrays.matrix(X, from))
    Y = type(Y) == "number" and core.new { Y } or Y
    return arguments.any_finite_matrix(Y, ("apply: what %s returns"):format(name))
  end
  local Y = on_arrays("forward", core.randn(array.rows, array.cols, 1), field)
  local calls, image = merged(map), arrays.field_of(Y)
  function calls.forward(X)
    return arrays.of(on_arrays("forward", X, field), image)
  end
  function calls.adjoint(X)
    return arrays.of(on_arrays("adjoint", X, image), field)
  end
  local result = real(array, calls)
  return image and pair.of_array(result, image, state(result).text) or result
end

local function always()
  return true
end

local function never() end

--- The operations with real coefficients, which act on each part. Each has a test of its arguments
--- for whether it keeps an expression Hermitian, and then it acts on the folded form.
for name, keeps in pairs {
  __unm = always,
  t = always,
  trace = always,
  sum = always,
  partial_trace = always,
  partial_transpose = always,
  diag = never,
  hankel = never,
  diff = never,
  entries = never,
  reshape = never,
  get = rawequal,
  slice = function(i1, i2, j1, j2)
    return i1 == j1 and i2 == j2
  end,
  select = function(rows, cols)
    return operand.equal(core.new(rows), core.new(cols))
  end,
} do
  rules[name] = function(real, e, ...)
    if not (affine.is(e) and e.complex) or name ~= "__unm" and is_complex((...)) then
      arguments.fail("%s takes nothing complex but the expression that it acts on", name)
    end
    local whole = e.symmetric and real(pair.folded(e), ...)
    if whole and keeps(...) then
      return pair.of_folded(whole)
    end
    local re, im = parts(e)
    re = real(re, ...)
    return pair.of_parts(re, real(im, ...), state(re).text)
  end
end

function rules.diagonal(real, e)
  return e.symmetric and real(pair.folded(e)) or rules.diff(real, e)
end

function rules.sym(real, e)
  local re, im = parts(operand.square(e, "sym"))
  return e.symmetric and e
    or pair.of_parts(real(re), (im - im:t()) / 2, formula.call("sym", { state(e).text }), true)
end

--- Whether a plain list holds something complex, itself or as the value of a block.
---@param list any
---@return boolean
local function holds_complex(list)
  for _, item in ipairs(type(list) == "table" and not getmetatable(list) and list or {}) do
    if is_complex(item) or type(item) == "table" and is_complex(rawget(item, "value")) then
      return true
    end
  end
  return false
end

for name, rule in pairs(rules) do
  local real = Expression[name] or Expression.__overloads[name]
  local unary = name == "sym" or name == "diagonal" or name == "toeplitz"
  local function either(a, ...)
    if
      is_complex(a) and (affine.is(a) or not unary)
      or not unary and (is_complex((...)) or holds_complex(name == "block" and a or ...))
    then
      return rule(real, a, ...)
    end
    return real(a, ...)
  end
  Expression[name] = Expression[name] and either
  Expression.__overloads[name] = Expression.__overloads[name] and either
end
