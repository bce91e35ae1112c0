--- The set 0 ≤ x ≤ cap, Σx = count · cap; with `absolute`, |x| ≤ cap, Σ|x| ≤ count · cap; with
--- `support`, that set's support function.
local node = require "peas.fn.node"

local kind = node.kind "capped_simplex"
kind.dual_flag = "support"

function kind.traits(f)
  node.lacks_gradient(f)
  f.finite, f.homogeneous, f.set = f.support, f.support, not f.support
  f.even, f.family = f.absolute, nil
  f.cone = not (f.absolute or f.support) and "entries" or nil
end
