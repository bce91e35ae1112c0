--- inner(eigenvalues of X) or, if `singular`, inner(singular values of X). A function of
--- eigenvalues is +∞ off the symmetric matrices; with `free_skew` it ignores the skew part instead.
--- With a `field`, "interleaved" or "folded", it acts on that array of a complex matrix.
local calculus = require "peas.fn.calculus"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local kind = node.kind "spectral_lift"

kind.reshapes = true

--- w if g is −w Σ log x on a half line, where w may be 0. A congruence then only adds a constant to
--- its lift.
---@param g table
---@return number?
local function barrier_weight(g)
  if not separable.is(g) or g.l1 ~= 0 or g.slope ~= 0 or g.curvature ~= 0 or #g.curved > 1 then
    return nil
  end
  local term = g.curved[1] or { name = "neg_log", weight = 0 }
  local half_line = g.lower == 0 and g.upper == math.huge or g.lower == -math.huge and g.upper == 0
  return half_line and term.name == "neg_log" and term.weight or nil
end

function kind.traits(f)
  node.lacks_invariance(f)
  f.family = f.singular and "singular_values" or "eigenvalues"
  f.layout = f.field
  f.transposable = f.field ~= "interleaved"
  f.free_skew = f.free_skew and f.field ~= "folded"
  f.logarithmic = f.inner.logarithmic and not f.free_skew
  local confined = not f.singular and not f.free_skew
  if confined and f.field ~= "folded" then
    f.smooth, f.finite, f.symmetric = false, false, not f.field
  end
  f.cone = confined and f.inner.cone and "eigenvalues" or nil
  f.barrier_weight = confined and barrier_weight(f.inner) or nil
end

function kind.scale(f, c)
  return node.changed(f, { inner = calculus.scale(f.inner, c) })
end

function kind.move(f, factor, origin)
  return origin == 0 and node.changed(f, { inner = calculus.move(f.inner, factor, 0) }) or nil
end

function kind.conjugate(f)
  local free_skew = not f.singular and not f.free_skew
  return node.changed(f, { inner = calculus.conjugate(f.inner), free_skew = free_skew })
end

function kind.reduce(f, skew)
  if f.singular or not skew then
    return f.inner
  end
  local function padded(inner)
    return node.new("change_of_basis", { inner = inner, confined = not f.free_skew })
  end
  return f.inner.terms and node.mapped(f.inner, padded) or padded(f.inner)
end
