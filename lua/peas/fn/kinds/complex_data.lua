--- A function with complex data, which exists only as the function `inner` of interleaved arrays.
--- It has no C side, since fn/complex.lua replaces it before anything runs.
local node = require "peas.fn.node"

local kind = node.kind "complex_data"
kind.reshapes = true

function kind.traits(f)
  node.lacks_invariance(f)
  f.complex, f.rows, f.cols = true, f.inner.rows // 2, f.inner.cols
end
