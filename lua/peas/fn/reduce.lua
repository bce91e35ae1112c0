--- A spectral function as a function of the spectrum.
local node = require "peas.fn.node"

--- The function of a vector that takes the values of f. With `skew`, the vector has a last
--- coordinate for the size of the skew part; without, the matrix is symmetric or the vector holds
--- singular values.
---@param f peas.Function
---@param skew boolean
---@return peas.Function
local function reduce(f, skew)
  if f.kind == "singular_values" or (f.kind == "eigenvalues" and not skew) then
    return f.inner
  elseif f.kind == "eigenvalues" then
    local function padded(inner)
      return node.new("basis", { inner = inner, confined = not f.free_skew })
    end
    return f.inner.terms and node.mapped(f.inner, padded) or padded(f.inner)
  end
  return node.mapped(f, function(child)
    return reduce(child, skew)
  end)
end

return reduce
