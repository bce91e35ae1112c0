--- The constraint f ≤ t, which is one term: the epigraph of f's simple functions, at their
--- arguments and at t less the linear part of f.
local arguments = require "peas.arguments"
local calculus = require "peas.fn.calculus"
local expression = require "peas.expression"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local problem = require "peas.problem"
local separable = require "peas.fn.kinds.separable"

--- A constant t keeps its entry, from which the multiplier is read. With this lever the projection
--- hardly moves it, whatever the units of f.
local CONSTANT_LEVER = 2 ^ -30

--- Hands `take` the functions that g(e) is made of. Addends and shifts come apart, so that the
--- projection finds each spectral function by itself.
---@param g peas.Function
---@param e peas.Expression
---@param take fun(g: peas.Function, e: peas.Expression)
local function take_apart(g, e, take)
  if g.addends and not g.spectral then
    for _, addend in ipairs(g.addends) do
      take_apart(addend, e, take)
    end
  elseif g.kind == "affine_change" and g.weight > 0 and g.inner.spectral then
    take(calculus.scale(g.inner, g.weight), g.factor * (e - g.origin))
  else
    node.unfold(g, e, take)
  end
end

---@param f peas.Problem
---@param t number|peas.Matrix|peas.Expression
---@return peas.Problem
return function(f, t, ...)
  local scalar = (expression.is(t) or matrix.is_matrix(t))
    and t.rows * t.cols == 1
    and not t.complex
  if not problem.is(f) or ... ~= nil or not (scalar or type(t) == "number") then
    local format = "leq bounds a term by one number or real 1x1 expression, got %s; for a function"
      .. " on the right, bound both by a new variable"
    arguments.fail(format, problem.is(t) and tostring(t) or arguments.describe(t))
  end
  local right = 0 * f.unknowns[1]:get(1, 1) + t
  local parts, pieces = {}, {}
  for _, term in ipairs(f.written) do
    node.require(term.g, "convex", "leq")
    take_apart(term.g, term.e or f.unknowns[1], function(g, e)
      if separable.is_affine(g) then
        local zero = matrix.zeros(e.rows, e.cols)
        right = right - e:dot(zero + g.slope) - g(zero)
      else
        parts[#parts + 1] = { g = g, rows = e.rows, cols = e.cols }
        pieces[#parts] = e:reshape(e.rows * e.cols, 1)
      end
    end)
  end
  local lever = expression.frame_bound(right) and 1 or CONSTANT_LEVER
  local level = right.constant and right.constant[1] or 0
  pieces[#pieces + 1] = right - level
  local e = matrix.block(pieces)
  local set =
    node.new("epigraph", { parts = parts, level = level, lever = lever, rows = e.rows, cols = 1 })
  local text = ("{%s ≤ %s}"):format(
    f,
    expression.is(t) and t or type(t) == "number" and t or t[1]
  )
  local bound = problem.term(node.named(set, "%s", (text:gsub("%$", "＄"))), e, text)
  bound.written[1].read = function(u)
    return u:slice(e.rows, e.rows, 1, 1) / -lever
  end
  return bound
end
