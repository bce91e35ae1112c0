--- Σ x log(x/y), of a vector that holds the x and then the y.
local node = require "peas.fn.node"

local kind = node.kind "relative_entropy"

function kind.traits(f)
  node.lacks_invariance(f)
  f.smooth, f.finite, f.set = false, false, false
end
