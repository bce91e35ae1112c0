--- inner + second, where `second` is curvature ‖X‖²/2 + ⟨linear, X⟩ plus a constant.
local add = require("peas.fn.addition").sum
local calculus = require "peas.fn.calculus"
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local kind = node.kind "tilt"

function kind.traits(f)
  local q = f.second
  f.curvature, f.linear = q.curvature, coefficient.collapse(q.slope - q.curvature * q.centre)
  f.set, f.cone = false, f.inner.cone
  f.logarithmic, f.equality, f.unfolds = f.inner.logarithmic, f.inner.equality, f.inner.unfolds
end

--- (f + w‖·‖²/2 + ⟨P, ·⟩ + c)* = (the envelope of f* with parameter w)(· − P) − c
function kind.conjugate(f)
  local q, dual = f.second, calculus.conjugate(f.inner)
  dual = q.curvature > 0 and calculus.envelope(dual, q.curvature) or dual
  dual = f.linear == 0 and dual or calculus.move(dual, 1, f.linear)
  local offset = q.offset + coefficient.times(q.curvature * q.centre, q.centre) / 2
  return add { dual, separable.new { offset = -offset, constant = -q.constant } }
end
