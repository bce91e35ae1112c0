--- radius · Σ‖group‖, where a group is the whole matrix or, `by_columns`, a column. With `ball`,
--- the set where no group's norm exceeds the radius.
local node = require "peas.fn.node"

local kind = node.kind "group_norm"
kind.dual_flag, kind.weight = "ball", "radius"

function kind.traits(f)
  node.lacks_gradient(f)
  f.finite, f.homogeneous, f.set = not f.ball, not f.ball, f.ball
  if f.by_columns then
    node.lacks_invariance(f)
  end
end
