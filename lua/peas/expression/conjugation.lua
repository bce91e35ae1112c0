--- The parts and the conjugates of an expression, and the maps of composite quantum systems.
local affine = require "peas.expression.affine"
local blocks = require "peas.matrix.blocks"
local formula = require "peas.expression.formula"
local operand = require "peas.matrix.operand"
local pair = require "peas.expression.pair"

---@class peas.Expression
local Expression = affine.Expression

---@param name string
---@param e peas.Expression
---@return peas.Formula
local function call(name, e)
  return formula.call(name, { affine.state(e).text })
end

--- The real part.
---@return peas.Expression
function Expression:real()
  return affine.state(self).complex and pair.labelled((pair.parts(self)), call("real", self))
    or self
end

--- The imaginary part, which is a real expression.
---@return peas.Expression
function Expression:imag()
  local text = call("imag", self)
  return pair.labelled(select(2, pair.parts(self)) or 0 * self, text)
end

--- The complex conjugate.
---@return peas.Expression
function Expression:conj()
  local text = call("conj", self)
  if self.complex and self.symmetric then
    return pair.of_folded(pair.folded(self):t(), text)
  end
  local re, im = pair.parts(self)
  return im and pair.of_parts(re, -im, text) or self
end

--- The conjugate transpose.
---@return peas.Expression
function Expression:h()
  local x = affine.state(self)
  if not x.complex or x.symmetric then
    return x.complex and self or self:t()
  end
  local re, im = pair.parts(self)
  local result = pair.of_parts(re:t(), -im:t(), call("h", self))
  affine.state(result).transpose = x
  return result
end

--- The folded form of K e Kᴴ, from that of a Hermitian e. It takes six real products, and two if K
--- is real.
---@param K peas.Data
---@param F peas.Expression
---@return peas.Expression
local function congruent(K, F)
  local A, B = pair.parts(K)
  if not B then
    return A * F * A:t()
  end
  local T = F:t()
  return (A * F + B * T) * A:t() + (B * F - A * T) * B:t()
end

--- Σ Kᵢ e Kᵢᴴ.
---@param list peas.Data[]
---@return peas.Expression
function Expression:kraus(list)
  local x, total = affine.state(self), nil
  local complex = x.complex
  for k, K in ipairs(blocks.kraus_operators(x, list)) do
    operand.any_finite(K, "kraus: item " .. k)
    local term = x.symmetric and congruent(K, pair.folded(self)) or K * self * K:h()
    total, complex = total and total + term or term, complex or K.complex
  end
  local operators = formula.atom(("{%d of %s}"):format(#list, operand.shape(list[1])))
  local text = formula.call("kraus", { x.text, operators })
  if not complex then
    return pair.labelled(total, text, x.symmetric)
  end
  local re, im = pair.parts(total)
  return x.symmetric and pair.of_folded(total, text) or pair.of_parts(re, im, text)
end
