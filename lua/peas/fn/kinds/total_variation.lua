--- weight · Σ|xₖ₊₁ − xₖ| along each vector: a single row, or else each column. With `dual`, the set
--- of the vectors whose partial sums are at most the weight in size and end at 0.
local node = require "peas.fn.node"

local kind = node.kind "total_variation"
kind.dual_flag, kind.weight = "dual", "weight"

function kind.traits(f)
  node.lacks_gradient(f)
  node.lacks_invariance(f)
  f.finite, f.homogeneous, f.set = not f.dual, not f.dual, f.dual
end
