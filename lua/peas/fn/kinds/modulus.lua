--- inner(|Z|) for an even `inner`, on the array of a complex Z in the layout `field`, which is
--- "interleaved" or "folded". The latter needs an `inner` that is unchanged by transposition.
local calculus = require "peas.fn.calculus"
local node = require "peas.fn.node"

local kind = node.kind "modulus"

kind.reshapes = true

function kind.traits(f)
  local folded = f.field == "folded"
  node.lacks_invariance(f)
  f.even, f.transposable = true, folded
  f.rows, f.cols = f.inner.rows and f.inner.rows * (folded and 1 or 2), f.inner.cols
end

function kind.scale(f, c)
  return node.changed(f, { inner = calculus.scale(f.inner, c) })
end

function kind.move(f, factor, origin)
  return origin == 0 and node.changed(f, { inner = calculus.move(f.inner, factor, 0) }) or nil
end

function kind.conjugate(f)
  return node.changed(f, { inner = calculus.conjugate(f.inner) })
end
