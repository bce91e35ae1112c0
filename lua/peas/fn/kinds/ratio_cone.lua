--- The cone of the x ≥ 0 with max x ≤ ratio · min x; with `polar`, its polar cone.
local node = require "peas.fn.node"

local kind = node.kind "ratio_cone"
kind.dual_flag = "polar"

function kind.traits(f)
  node.lacks_gradient(f)
  f.finite, f.even, f.family = false, false, nil
end
