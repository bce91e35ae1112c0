--- What a user can do with a function.
local addition = require "peas.fn.addition"
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local calculus = require "peas.fn.calculus"
local coefficient = require "peas.fn.coefficient"
local complex = require "peas.fn.complex"
local core = require "peas.core"
local lower = require "peas.fn.lower"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local add, addend, is_affine = addition.sum, addition.operand, separable.is_affine

---@class peas.Function
local Function = node.Function

--- The last operator of each function, for its workspaces, until the collector wants them.
local idle = setmetatable({}, { __mode = "kv" })
local idle_shape = setmetatable({}, { __mode = "k" })

--- Calls the operator. It is out of `idle` meanwhile, so a callback that calls f gets another. An
--- inner solve remembers its multipliers, so it is not kept: results do not depend on history.
---@param f peas.Function
---@param operation "value"|"prox"|"grad"
---@param X peas.Matrix
---@param step? number
---@return any, number?
local function call(f, operation, X, step)
  local field = complex.field_for(f, arguments.any_matrix(X, "X"))
  if field then
    local g = complex.on_arrays(f, X, field)
    local result, value = call(g, operation, arrays.of(X, field), step)
    if operation ~= "value" then
      result = arrays.matrix(result, field, f.symmetric or X.symmetric)
      arguments.value_after[result] = operation == "prox" and value or nil
    end
    return result, value
  end
  local shape = X.rows << 32 | X.cols
  local operator = idle_shape[f] == shape and idle[f] or lower(f, X.rows, X.cols)
  idle[f] = nil
  local result, value = operator[operation](operator, X, step)
  idle[f], idle_shape[f] = f.exact and operator or nil, shape
  if operation ~= "value" and (f.symmetric or X.symmetric) then
    core.mark_symmetric(result)
  end
  if operation == "prox" then
    arguments.value_after[result] = value
  end
  return result, value
end

--- The value; math.huge outside the domain.
---@param X peas.Matrix
---@return number
function Function:__call(X)
  return (call(self, "value", X))
end

--- The point P that minimises f(P) + ‖P − X‖²/(2 step), and f(P).
---@param X peas.Matrix
---@param step? number 1 by default
---@return peas.Matrix
---@return number
function Function:prox(X, step)
  node.require(node.check(self, "f"), "has_prox", "f:prox")
  return call(self, "prox", X, step == nil and 1 or arguments.positive(step, "step"))
end

--- The gradient of a smooth function, or of one that is smooth inside its domain.
---@param X peas.Matrix
---@return peas.Matrix
function Function:grad(X)
  node.require(node.check(self, "f"), "has_grad", "f:grad")
  return (call(self, "grad", X))
end

--- The Moreau envelope, X ↦ min f(Y) + ‖Y − X‖²/(2 gamma): smooth, with the minimisers of f.
---@param gamma number
---@return peas.Function
function Function:envelope(gamma)
  node.require(node.check(self, "f"), "has_prox", "f:envelope")
  local f = calculus.envelope(self, arguments.positive(gamma, "gamma"))
  return node.named(f, "envelope[%s; %g]($)", node.at(self, "·"), gamma)
end

--- X ↦ f(X − C).
---@param C peas.Matrix|number
---@return peas.Function
function Function:shift(C)
  C = coefficient.data(C, "shift: C")
  local argument = ("($ - %s)"):format(coefficient.text(C, "C"))
  return node.named(calculus.move(node.check(self, "f"), 1, C), "%s", node.at(self, argument))
end

local nonzero = arguments.rule("a finite number other than 0", function(a)
  return type(a) == "number" and math.abs(a) < math.huge and math.abs(1 / a) < math.huge
end)

--- X ↦ f(a X).
---@param a number
---@return peas.Function
function Function:scale_input(a)
  local f = calculus.move(node.check(self, "f"), nonzero(a, "scale_input: a") + 0.0, 0)
  return node.named(f, "%s", node.at(self, ("(%g $)"):format(a)))
end

--- The convex conjugate, Y ↦ sup ⟨Y, X⟩ − f(X).
---@return peas.Function
function Function:conjugate()
  node.require(node.check(self, "f"), "convex", "f:conjugate")
  node.require(self, "has_prox", "f:conjugate")
  return calculus.conjugate(self)
end

--- The Frobenius distance to a set.
---@return peas.Function
function Function:distance()
  node.require(node.check(self, "f"), "set", "f:distance")
  return node.named(
    node.new("set_distance", { inner = self }),
    "distance[%s]($)",
    node.at(self, "·")
  )
end

---@param f peas.Function|number
---@param g peas.Function|number
---@return peas.Function
function Function.__add(f, g)
  return add { addend(f), addend(g) }
end

---@return peas.Function
function Function:__unm()
  if not is_affine(node.check(self, "f")) then
    arguments.fail("only a linear term or a number can be subtracted: minus %s is not convex", self)
  end
  return node.named(separable.scale(self, -1), "-(%s)", self.formula)
end

---@param f peas.Function|number
---@param g peas.Function|number
---@return peas.Function
function Function.__sub(f, g)
  return add { addend(f), type(g) == "number" and addend(-g) or -addend(g) }
end

---@param c number|peas.Function
---@param f peas.Function|number
---@return peas.Function
function Function.__mul(c, f)
  if node.is_function(c) then
    c, f = f, c
  end
  local scaled
  if type(c) == "number" and c < 0 and is_affine(node.check(f, "f")) then
    scaled = separable.scale(f, arguments.finite(c, "the factor c of c * f"))
  elseif c == 0 and node.check(f, "f").finite then
    scaled = separable.new { rows = f.rows, cols = f.cols }
  else
    scaled =
      calculus.scale(node.check(f, "f"), arguments.positive(c, "the factor c of c * f") + 0.0)
  end
  return node.named(scaled, "%g (%s)", c, f.formula)
end

---@param c number
---@return peas.Function
function Function:__div(c)
  return (1 / arguments.positive(c, "the divisor c of f / c")) * self
end

return Function
