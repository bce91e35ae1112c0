--- `inner`, a function behind a map, with the exact prox of the equal function that `factor()`
--- returns. Its C side is c/bind/prox/deferred.c.
local calculus = require "peas.fn.calculus"
local node = require "peas.fn.node"

local kind = node.kind "factored"

function kind.traits(f)
  f.has_prox, f.exact, f.unfolds = true, true, true
end

function kind.conjugate(f)
  return calculus.conjugate(f.factor())
end
