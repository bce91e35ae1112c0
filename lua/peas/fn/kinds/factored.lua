--- `inner`, a function behind a map, with the exact prox of the equal function that `factor()`
--- returns, or if `iterative` with its inner solve. Its C side is c/bind/prox/deferred.c.
local calculus = require "peas.fn.calculus"
local node = require "peas.fn.node"

local kind = node.kind "factored"

function kind.traits(f)
  f.has_prox, f.exact, f.unfolds = true, not f.iterative, true
end

function kind.conjugate(f)
  return calculus.conjugate(f.factor())
end
