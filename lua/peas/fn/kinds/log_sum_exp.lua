--- weight · Σ log Σ exp x. The inner sum runs down each column if `axis` is 1, along each row if it
--- is 2, and over all entries if it is 0. With `dual`, the conjugate: an entropy on simplices.
local node = require "peas.fn.node"

local kind = node.kind "log_sum_exp"
kind.dual_flag = "dual"

function kind.traits(f)
  f.set, f.homogeneous, f.even, f.family = false, false, false, nil
  if f.axis ~= 0 then
    node.lacks_invariance(f)
  end
  if f.dual then
    node.lacks_gradient(f)
    f.finite = false
  end
end

function kind.scale(f, c)
  return not f.dual and node.changed(f, { weight = c * f.weight }) or nil
end
