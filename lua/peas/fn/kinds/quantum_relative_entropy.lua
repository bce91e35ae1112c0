--- tr ρ (log ρ − log σ) for real or `folded` matrices of the orders `first` and `second`.
--- With `first` 0, ρ is in `data`. Without `data`, σ is the marginal of ρ between identities of the
--- orders `outer` and `after`. Otherwise `data` takes ρ into the space of σ.
local node = require "peas.fn.node"

local kind = node.kind "quantum_relative_entropy"

--- It counts as unfolding, so that a solve takes it apart from its neighbours.
function kind.traits(f)
  node.lacks_invariance(f)
  f.smooth, f.finite, f.set, f.homogeneous, f.exact = false, false, false, false, false
  f.transposable, f.unfolds = f.cols > 1 and not f.folded, true
  f.dear_prox, f.cone = true, f.cols > 1 and "eigenvalues" or nil
end

function kind.unfold(f, e, take)
  take(f, e)
end
