--- min inner(Y) + ‖Y − X‖²/(2 gamma).
local add = require("peas.fn.addition").sum
local calculus = require "peas.fn.calculus"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local kind = node.kind "moreau_envelope"

function kind.traits(f)
  f.smooth, f.has_grad, f.finite = f.convex, f.convex, true
  f.set, f.homogeneous, f.symmetric = false, false, false
  f.logarithmic = f.inner.logarithmic
end

--- (the envelope of f)* = f* + gamma ‖·‖²/2
function kind.conjugate(f)
  return add { calculus.conjugate(f.inner), separable.new { curvature = f.gamma } }
end
