--- The set Σ g(z) ≤ level + lever · t, of the vectors that hold a z for each of the `parts` and
--- then t. A part has the function g, and the `rows` and `cols` of its z.
local node = require "peas.fn.node"

local kind = node.kind "epigraph"

function kind.traits(f)
  node.lacks_gradient(f)
  node.lacks_invariance(f)
  f.finite, f.homogeneous = false, false
  for _, part in ipairs(f.parts) do
    f.exact, f.scripted = f.exact and part.g.exact, f.scripted or part.g.scripted
    f.dear_prox = f.dear_prox or part.g.dear_prox
  end
end
