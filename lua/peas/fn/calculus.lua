--- The rules that make functions of functions. Arguments are checked in methods.lua.
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"
local separable = require "peas.fn.separable"
local sum = require "peas.fn.sum"

local calculus = {}

---@param f peas.Function
---@return boolean
local function is_lift(f)
  return f.kind == "eigenvalues" or f.kind == "singular_values"
end

--- The sum of the addends' images, so that methods still see the terms of a sum.
---@param f peas.Function
---@param image fun(addend: peas.Function): peas.Function
---@return peas.Function
local function distribute(f, image)
  local images = {}
  for i, addend in ipairs(f.addends) do
    images[i] = image(addend)
  end
  return sum(images)
end

--- c f, for c > 0.
---@param f peas.Function
---@param c number
---@return peas.Function
function calculus.scale(f, c)
  if c == 1 or f.set then
    return f
  elseif f.addends then
    return distribute(f, function(addend)
      return calculus.scale(addend, c)
    end)
  elseif separable.is(f) then
    return separable.scale(f, c)
  elseif is_lift(f) then
    return node.changed(f, { inner = calculus.scale(f.inner, c) })
  elseif f.kind == "groups" then
    return node.changed(f, { radius = c * f.radius })
  elseif f.kind == "transform" then
    return node.changed(f, { weight = c * f.weight })
  end
  return node.new("transform", { inner = f, weight = c, factor = 1, origin = 0 })
end

--- f(factor (X − origin)).
---@param f peas.Function
---@param factor number
---@param origin peas.Coefficient
---@return peas.Function
function calculus.move(f, factor, origin)
  if f.terms and f.addends then
    local moved = {}
    for i, term in ipairs(f.terms) do
      moved[i] = calculus.move(term, factor, origin)
    end
    return sum(moved)
  elseif is_lift(f) and origin == 0 then
    return node.changed(f, { inner = calculus.move(f.inner, factor, 0) })
  end
  local rows, cols = coefficient.shape("shift", f, origin)
  local moved = separable.is(f) and separable.move(f, factor, origin)
  return moved
    or node.new(
      "transform",
      { inner = f, weight = 1, factor = factor, origin = origin, rows = rows, cols = cols }
    )
end

---@param f peas.Function
---@param gamma number
---@return peas.Function
function calculus.envelope(f, gamma)
  return node.new("envelope", { inner = f, gamma = gamma })
end

--- Conjugates in closed form, by kind. They keep the accuracy that Moreau's identity can lose.
---@type table<string, fun(f: table): peas.Function?>
local conjugates = {}

---@param f peas.Function
---@return peas.Function
function calculus.conjugate(f)
  if f.primal then
    return f.primal
  end
  local closed = conjugates[f.kind] and conjugates[f.kind](f)
  local dual =
    node.named(closed or node.new("conjugate", { inner = f }), "[%s]*($)", node.at(f, "·"))
  dual.primal, dual.rows, dual.cols = f, f.rows, f.cols
  return dual
end

local conjugate = calculus.conjugate

function conjugates.separable(f)
  if not f.dual and f.homogeneous and f.finite then
    return separable.new { lower = f.slope - f.kink, upper = f.slope + f.kink }
  elseif separable.folds(f) and f.family and f.curvature > 0 then
    return separable.new { curvature = 1 / f.curvature, constant = -f.constant }
  end
  return node.changed(f, { dual = not f.dual })
end

function conjugates.capped(f)
  return node.changed(f, { support = not f.support })
end

function conjugates.groups(f)
  return node.changed(f, { ball = not f.ball })
end

function conjugates.basis(f)
  return node.changed(f, { inner = conjugate(f.inner), confined = not f.confined })
end

function conjugates.eigenvalues(f)
  return node.changed(f, { inner = conjugate(f.inner), free_skew = not f.free_skew })
end

function conjugates.singular_values(f)
  return node.changed(f, { inner = conjugate(f.inner) })
end

function conjugates.conjugate(f)
  return f.inner
end

--- (w f(a (· − C)))* = w f*(·/(w a)) + ⟨C, ·⟩
function conjugates.transform(f)
  local dual =
    calculus.scale(calculus.move(conjugate(f.inner), 1 / (f.weight * f.factor), 0), f.weight)
  return f.origin == 0 and dual or sum { dual, separable.new { slope = f.origin } }
end

--- (f + w‖·‖²/2 − ⟨P, ·⟩ + c)* = (the envelope of f* with parameter w)(· + P) − c
function conjugates.tilt(f)
  local q, dual = f.second, conjugate(f.inner)
  dual = q.curvature > 0 and calculus.envelope(dual, q.curvature) or dual
  dual = f.pull == 0 and dual or calculus.move(dual, 1, -f.pull)
  local offset = q.offset + coefficient.times(q.curvature * q.centre, q.centre) / 2
  return sum { dual, separable.new { offset = -offset, constant = -q.constant } }
end

--- (the envelope of f)* = f* + gamma ‖·‖²/2
function conjugates.envelope(f)
  return sum { conjugate(f.inner), separable.new { curvature = f.gamma } }
end

--- The set's support function, within the unit ball.
function conjugates.distance(f)
  local ball = node.new("groups", { radius = 1, ball = true })
  return node.new("chain", { inner = conjugate(f.inner), second = ball })
end

return calculus
