--- The catalogue's functions of two arguments. problem/divergence.lua makes their terms.

---@class peas.fn
local fn = {}

---@class peas.Divergence
---@field name string
---@field at fun(self: peas.Divergence, e1: peas.Operand, e2: peas.Operand): peas.Problem
---@overload fun(A: peas.Matrix, B: peas.Matrix): number
local Divergence = { __name = "peas.Divergence" }
Divergence.__index = Divergence

---@return string
function Divergence:__tostring()
  return self.name .. "(X, Y)"
end

--- Σ X log(X/Y) over the entries, on X ≥ 0 and Y ≥ 0, with 0 log 0 = 0.
---@return peas.Divergence
function fn.relative_entropy()
  return setmetatable({ name = "relative_entropy" }, Divergence)
end

--- trace X (log X − log Y) on X ⪰ 0 and Y ⪰ 0, in nats.
---@return peas.Divergence
function fn.quantum_relative_entropy()
  return setmetatable({ name = "quantum_relative_entropy" }, Divergence)
end

return fn
