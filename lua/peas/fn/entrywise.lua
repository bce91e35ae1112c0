--- The catalogue's functions and sets of all entries of a matrix.
local arguments = require "peas.arguments"
local calculus = require "peas.fn.calculus"
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"
local operand = require "peas.matrix.operand"
local separable = require "peas.fn.kinds.separable"

local named, size, text = node.named, coefficient.size, coefficient.text

---@class peas.fn
local fn = {}

---@param count number
---@param cap number
---@param absolute boolean
---@param support boolean
---@return peas.Function
local function capped(count, cap, absolute, support)
  return node.new(
    "capped_simplex",
    { count = count, cap = cap, absolute = absolute, support = support }
  )
end

--- Checks data that may be missing (NaN) wherever its weight is 0, and puts 0 there.
---@param data any
---@param weight peas.Coefficient
---@param name string
---@return peas.Coefficient
local function observed(data, weight, name)
  if type(data) == "userdata" and type(weight) ~= "number" then
    coefficient.shape(name, arguments.any_matrix(data, name), weight)
    -- 0/0 keeps a hole that has a weight, and 0/1 fills the others.
    data = data:fill_missing(0 / (1 - weight:greater(0)))
  end
  return coefficient.data(data, name)
end

--- The separable function that `form` gives about a centre. A complex one is a shift.
---@param centre peas.Coefficient
---@param form fun(centre: peas.Coefficient): table
---@return peas.Function
local function about(centre, form)
  return coefficient.is_complex(centre) and calculus.move(separable.new(form(0)), 1, centre)
    or separable.new(form(centre))
end

--- Σ weight |X|.
---@param weight? number|peas.Matrix 1 by default
---@return peas.Function
function fn.l1(weight)
  weight = coefficient.check(weight == nil and 1 or weight, "l1: weight", arguments.nonnegative)
  local format = type(weight) == "number" and "%s ‖$‖₁" or "‖%s∘$‖₁"
  return named(separable.new { l1 = weight }, format, text(weight, "W"))
end

--- mu ‖X‖, the Frobenius norm.
---@param mu? number
---@return peas.Function
function fn.l2(mu)
  mu = size(mu, "l2: mu")
  return named(node.new("group_norm", { radius = mu, ball = false }), "%g ‖$‖", mu)
end

--- mu max |X|.
---@param mu? number
---@return peas.Function
function fn.linf(mu)
  mu = size(mu, "linf: mu")
  return named(capped(1, mu, true, true), "%g ‖$‖∞", mu)
end

--- mu times the sum of the columns' norms.
---@param mu? number
---@return peas.Function
function fn.l21(mu)
  mu = size(mu, "l21: mu")
  return named(
    node.new("group_norm", { radius = mu, ball = false, by_columns = true }),
    "%g ‖$‖₂₁",
    mu
  )
end

--- mu ‖X‖², the squared Frobenius norm.
---@param mu? number
---@return peas.Function
function fn.frobenius_sq(mu)
  mu = size(mu, "frobenius_sq: mu")
  return named(separable.new { curvature = 2 * mu }, "%g ‖$‖²", mu)
end

--- Σ x²/2 over the entries with |x| ≤ delta, plus Σ delta (|x| − delta/2) over the others.
---@param delta? number
---@return peas.Function
function fn.huber(delta)
  delta = delta == nil and 1 or arguments.positive(delta, "huber: delta")
  return named(separable.curved("huber", nil, delta), "Σ huber($; %g)", delta)
end

--- The sum of the k largest entries.
---@param k integer
---@return peas.Function
function fn.sum_largest(k)
  k = arguments.integer(1)(k, "sum_largest: k")
  return named(capped(k, 1, false, true), "sum of the %d largest of $", k)
end

--- ⟨C, X⟩.
---@param C peas.Data|number
---@return peas.Function
function fn.linear(C)
  C = coefficient.data(operand.dense(C), "linear: C")
  return named(separable.new { slope = C }, "⟨%s, $⟩", text(C, "C"))
end

--- ½ Σ weight (X − C)². C may be NaN where the weight is 0.
---@param C peas.Matrix|number
---@param weight? number|peas.Matrix 1 by default
---@return peas.Function
function fn.distance_sq(C, weight)
  weight =
    coefficient.check(weight == nil and 1 or weight, "distance_sq: weight", arguments.nonnegative)
  C = observed(C, weight, "distance_sq: C")
  local f = about(C, function(centre)
    return { curvature = weight, centre = centre }
  end)
  return named(f, "½ Σ %s ($ - %s)²", text(weight, "W"), text(C, "C"))
end

--- The set lo ≤ X ≤ hi. A bound may be infinite.
---@param lo number|peas.Matrix
---@param hi number|peas.Matrix
---@return peas.Function
function fn.box(lo, hi)
  lo = coefficient.check(lo, "box: lo", arguments.number)
  hi = coefficient.check(hi, "box: hi", arguments.number)
  coefficient.shape("lo and hi", lo, hi)
  if coefficient.least(hi - lo) < 0 then
    arguments.fail(
      "lo must not exceed hi, got lo = %s and hi = %s",
      text(lo, "a matrix"),
      text(hi, "a matrix")
    )
  end
  return named(
    separable.new { lower = lo, upper = hi },
    "{%s ≤ $ ≤ %s}",
    text(lo, "L"),
    text(hi, "U")
  )
end

--- The set X ≥ 0.
---@return peas.Function
function fn.nonnegative()
  return named(separable.new { lower = 0 }, "{$ ≥ 0}")
end

--- The set where X equals `values` at the nonzero entries of the mask. Others may be NaN.
---@param mask peas.Matrix
---@param values peas.Matrix|number
---@return peas.Function
function fn.fixed(mask, values)
  mask = arguments.finite_matrix(mask, "fixed: mask"):abs():greater(0)
  values = observed(values, mask, "fixed: values")
  local freedom = 1 / mask - 1
  local f = about(values, function(centre)
    return { lower = centre - freedom, upper = centre + freedom }
  end)
  return named(f, "{$ = V on a mask}")
end

--- The set X ≥ 0, Σ X = r.
---@param r? number
---@return peas.Function
function fn.simplex(r)
  r = size(r, "simplex: r")
  return named(capped(1, r, false, false), "{$ ≥ 0, Σ $ = %g}", r)
end

--- The set Σ |X| ≤ r.
---@param r? number
---@return peas.Function
function fn.l1_ball(r)
  r = size(r, "l1_ball: r")
  return named(capped(1, r, true, false), "{‖$‖₁ ≤ %g}", r)
end

--- The set ‖X‖ ≤ r.
---@param r? number
---@return peas.Function
function fn.l2_ball(r)
  r = size(r, "l2_ball: r")
  return named(node.new("group_norm", { radius = r, ball = true }), "{‖$‖ ≤ %g}", r)
end

return fn
