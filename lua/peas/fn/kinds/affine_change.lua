--- weight · inner(factor (X − origin)). The weight 0 gives the closure of the domain.
local add = require("peas.fn.addition").sum
local calculus = require "peas.fn.calculus"
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local kind = node.kind "affine_change"
kind.weight = "weight"

function kind.traits(f)
  f.logarithmic, f.equality, f.unfolds = f.inner.logarithmic, f.inner.equality, f.inner.unfolds
  f.entrywise, f.complex = f.inner.entrywise, f.complex or coefficient.is_complex(f.origin)
  f.cone = f.origin == 0 and f.factor > 0 and f.inner.cone or nil
  if f.origin ~= 0 then
    f.permutable = f.permutable and type(f.origin) == "number"
    f.even, f.family, f.homogeneous = false, nil, false
    f.transposable = f.transposable and coefficient.is_symmetric(f.origin)
    f.symmetric = f.symmetric and f.transposable
  end
  if f.weight == 0 then
    node.lacks_gradient(f)
    f.set, f.logarithmic = true, false
  end
end

--- (w f(a (· − C)))* = w f*(·/(w a)) + ⟨C, ·⟩
function kind.conjugate(f)
  local dual = calculus.move(calculus.conjugate(f.inner), 1 / (f.weight * f.factor), 0)
  dual = calculus.scale(dual, f.weight)
  return f.origin == 0 and dual or add { dual, separable.new { slope = f.origin } }
end

function kind.unfold(f, e, take)
  node.unfold(f.inner, f.factor * (e - f.origin), function(g, argument, source)
    take(calculus.scale(g, f.weight), argument, source)
  end)
end
