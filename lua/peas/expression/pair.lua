--- A complex expression is held as its real array or as its real and imaginary parts, and gets the
--- other form when that is first needed. Both carry its text, so that errors speak of it.
local affine = require "peas.expression.affine"
local core = require "peas.core"
local arrays = require "peas.matrix.arrays"
local matrix = require "peas.matrix"
local operand = require "peas.matrix.operand"

---@class peas.Affine
---@field complex? boolean it then has no `linear` and no `constant`, but these:
---@field array? peas.Expression folded if it is Hermitian, and else interleaved
---@field re? peas.Expression
---@field im? peas.Expression
---@field outer? peas.Expression the complex variable whose array this variable is
---@field field? peas.Field of that array

local pair = {}

local state = affine.state

--- Whether a value is a complex matrix or a complex expression.
---@param value any
---@return boolean
function pair.is_complex(value)
  return affine.is(value) and value.complex or core.is_complex(value)
end

--- Whether a number, a matrix or an expression is sure to equal its conjugate transpose.
---@param value peas.Operand
---@return boolean
function pair.is_hermitian(value)
  if affine.is(value) then
    return value.symmetric
  end
  return arrays.is_hermitian(value)
end

--- A real expression under another text.
---@param e peas.Expression
---@param text peas.Formula
---@param symmetric? boolean it is known to be
---@return peas.Expression
function pair.labelled(e, text, symmetric)
  local x = affine.with(state(e), state(e).constant, text)
  x.symmetric = x.symmetric or symmetric
  return affine.new(x)
end

--- The expression that has this array.
---@param array peas.Expression
---@param field peas.Field
---@param text peas.Formula
---@return peas.Expression
function pair.of_array(array, field, text)
  local folded = field == "folded"
  return affine.wrap {
    complex = true,
    rows = folded and array.rows or array.rows // 2,
    cols = array.cols,
    symmetric = folded,
    variables = state(array).variables,
    array = state(array).text == text and array or pair.labelled(array, text),
    text = text,
  }
end

--- re + i im, where im may be a constant or a scalar. A Hermitian scalar is real.
---@param re peas.Expression
---@param im? peas.Operand
---@param text peas.Formula
---@param hermitian? boolean it is known to be
---@return peas.Expression
function pair.of_parts(re, im, text, hermitian)
  if hermitian and re.rows == 1 then
    return pair.labelled(re, text)
  elseif not (affine.is(im) and im.rows == re.rows and im.cols == re.cols) then
    im = 0 * re + (im or 0)
  end
  return affine.wrap {
    complex = true,
    rows = re.rows,
    cols = re.cols,
    symmetric = hermitian or false,
    variables = affine.union(state(re).variables, state(im).variables),
    re = pair.labelled(re, text, hermitian),
    im = pair.labelled(im, text),
    text = text,
  }
end

--- The Hermitian expression whose folded form this is. A scalar is real.
---@param F peas.Expression
---@param text? peas.Formula by default that of F
---@return peas.Expression
function pair.of_folded(F, text)
  text = text or state(F).text
  return F.rows == 1 and pair.labelled(F, text) or pair.of_array(F, "folded", text)
end

--- The real and the imaginary part. What is real has no second one.
---@param value peas.Operand
---@return peas.Operand re
---@return peas.Operand? im
function pair.parts(value)
  if not pair.is_complex(value) then
    return value, nil
  elseif core.is_complex(value) then
    return value:real(), value:imag()
  end
  local x = state(value)
  if not x.re then
    local size = x.rows * x.cols
    local function part(k)
      return x.array:reshape(2, size):slice(k, k, 1, size):reshape(x.rows, x.cols)
    end
    local re = x.symmetric and x.array:sym() or part(1)
    local im = x.symmetric and (x.array - x.array:t()) / 2 or part(2)
    x.re, x.im = pair.labelled(re, x.text), pair.labelled(im, x.text)
  end
  return x.re, x.im
end

--- Re + Im, which for a Hermitian value is its folded form.
---@param value peas.Operand
---@return peas.Operand
function pair.folded(value)
  if affine.is(value) and value.complex and value.symmetric then
    return (pair.array(value))
  end
  local re, im = pair.parts(value)
  return im and re + im or re
end

--- The array of an expression, and its field. A real expression has none of its own.
---@param e peas.Expression
---@param field? peas.Field the one that is wanted; "folded" only if e is Hermitian
---@return peas.Expression
---@return peas.Field?
function pair.array(e, field)
  local x = state(e)
  local own = arrays.field_of(x)
  field = field or own
  if field == own and x.array or not x.complex and field ~= "interleaved" then
    return x.array or e, field
  end
  local re, im = pair.parts(e)
  local size = operand.size(2 * x.rows, x.cols) // 2
  local array = field == "folded" and re + im
    or matrix.block { re:reshape(1, size), im and im:reshape(1, size) or 0 }
  array = pair.labelled(field == "folded" and array or array:reshape(2 * x.rows, x.cols), x.text)
  x.array = field == own and array or x.array
  return array, field
end

return pair
