--- The catalogue's functions of a vector whose order matters. A row counts as a vector too, and any
--- other matrix as one vector for each column.
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"

---@class peas.fn
local fn = {}

--- The set of the vectors (t, v) with ‖v‖ ≤ t. The bound t is the first entry.
---@return peas.Function
function fn.second_order_cone()
  return node.new("second_order_cone", { formula = "{$ in the second-order cone}" })
end

--- mu Σ |x[i + 1] − x[i]|.
---@param mu? number
---@return peas.Function
function fn.total_variation(mu)
  mu = coefficient.size(mu, "total_variation: mu")
  return node.named(node.new("total_variation", { weight = mu, dual = false }), "%g TV($)", mu)
end

return fn
