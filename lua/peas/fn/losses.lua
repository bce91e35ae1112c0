--- The catalogue's losses of classification and of likelihood.
local arguments = require "peas.arguments"
local coefficient = require "peas.fn.coefficient"
local core = require "peas.core"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

---@class peas.fn
local fn = {}

---@param weight peas.Coefficient
---@return string
local function factor_text(weight)
  return weight == 1 and "" or coefficient.text(weight, "W") .. " "
end

--- Σ weight curve(x).
---@param name string of the curve, and of the function
---@param lower? number
---@param weight any
---@param format string with a place for the weight
---@return peas.Function
local function weighted_sum(name, lower, weight, format)
  weight =
    coefficient.check(weight == nil and 1 or weight, name .. ": weight", arguments.nonnegative)
  return node.named(separable.curved(name, lower, nil, weight), format, factor_text(weight))
end

--- Σ weight max(0, 1 − X). For labels y, take it at `scores:hadamard(y)`.
---@param weight? number|peas.Matrix 1 by default
---@return peas.Function
function fn.hinge(weight)
  if core.is_matrix(weight) and weight:min() == -1 then
    arguments.fail(
      "hinge takes weights >= 0, not labels; write hinge():at(scores:hadamard(labels))"
    )
  end
  return weighted_sum("hinge", nil, weight, "Σ %smax(0, 1 - $)")
end

--- Σ weight log(1 + exp X).
---@param weight? number|peas.Matrix 1 by default
---@return peas.Function
function fn.softplus(weight)
  return weighted_sum("softplus", nil, weight, "Σ %slog(1 + exp $)")
end

--- −Σ weight log X on X > 0. An entry of weight 0 need only be ≥ 0.
---@param weight? number|peas.Matrix 1 by default
---@return peas.Function
function fn.neg_log(weight)
  return weighted_sum("neg_log", 0, weight, "-Σ %slog $")
end

--- Σ weight X log X on X ≥ 0, with 0 log 0 = 0. This is minus Shannon's entropy.
---@param weight? number|peas.Matrix 1 by default
---@return peas.Function
function fn.entropy(weight)
  return weighted_sum("entropy", 0, weight, "Σ %s$ log $")
end

local is_axis = arguments.rule("1 (down each column) or 2 (along each row)", function(axis)
  return axis == 1 or axis == 2
end)

--- mu log Σ exp X over all entries. With an axis, the sum of that over the columns or the rows.
---@param mu? number
---@param axis? 1|2 1 runs down each column, and 2 along each row
---@return peas.Function
function fn.log_sum_exp(mu, axis)
  mu = coefficient.size(mu, "log_sum_exp: mu")
  axis = axis == nil and 0 or is_axis(axis, "log_sum_exp: axis")
  local f = mu > 0 and node.new("log_sum_exp", { weight = mu, axis = axis }) or separable.new {}
  local groups = axis == 1 and "Σ_columns " or axis == 2 and "Σ_rows " or ""
  return node.named(f, "%s%slog Σ exp $", factor_text(mu), groups)
end

return fn
