--- Matrix completion and robust principal components. Their dual points are matrices Y that vanish
--- on the missing cells, scaled into the ball of the spectral norm.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local fn = require "peas.fn"

---@class peas.CompletionOptions: peas.SolveOptions
---@field mu number

---@class peas.RobustOptions: peas.SolveOptions
---@field weight? number 1/√max(m, n) by default

---@class peas.models
local models = {}

local spectral_norm = fn.spectral_norm()

---@param value number
---@return number
local function itself(value)
  return value
end

--- Minimises ½‖observed(X − M)‖² + mu ‖X‖*, where NaN marks the missing cells of M.
--- The dual: maximise ⟨Y, M⟩ − ½‖Y‖² over ‖Y‖₂ ≤ mu.
---@param given peas.Matrix M
---@param options peas.CompletionOptions
---@return peas.ModelRun run with `rank`
function models.complete(given, options)
  local M, mask = data.observed(given, "complete: M")
  local shared, own = certified.options(options, { mu = arguments.nonnegative }, "complete")
  local mu = arguments.nonnegative(own.mu, "complete: mu")
  local f = fn.distance_sq(M, mask) + fn.nuclear(mu)

  ---@param X peas.Matrix
  ---@param penalty number mu ‖X‖*
  ---@return peas.Bounds
  local function bounds(X, penalty)
    local Y = (M - X):hadamard(mask)
    local loss, share = Y:norm() ^ 2 / 2, math.min(1, mu / math.max(spectral_norm(Y), 1e-300))
    return { x = X, value = loss + penalty, lower = share * Y:dot(M) - share ^ 2 * loss }
  end

  local start = mu == 0 and M or 0 * M
  local result = certified.solve({
    f = f,
    start = start,
    first = bounds(start, 0),
    bounds = function(state)
      -- A norm's value is the pairing with its subgradient.
      local X, subgradient = state:point(2), f.terms and state:subgradient(2)
      return subgradient and bounds(X, subgradient:dot(X))
        or bounds(state.y, fn.nuclear(mu)(state.y))
    end,
    scale = itself,
    order = 1,
    step = 1,
  }, shared)
  result.rank = data.rank(result.x:singular_values(), 1e-10)
  result.x.names = given.names
  return result
end

--- Splits M into `low_rank` + `sparse` by minimising ‖L‖* + weight ‖observed(M − L)‖₁.
--- The dual: maximise ⟨Y, M⟩ over ‖Y‖₂ ≤ 1 and |Y| ≤ weight.
---@param given peas.Matrix M
---@param options? peas.RobustOptions
---@return peas.ModelRun run with `low_rank` (which is `x`), `sparse` and `rank`
function models.robust_pca(given, options)
  local M, mask = data.observed(given, "robust_pca: M")
  local shared, own = certified.options(options, { weight = arguments.positive }, "robust_pca")
  local weight = own.weight or 1 / math.sqrt(math.max(M.rows, M.cols))

  ---@param L peas.Matrix
  ---@param subgradient fun(): peas.Matrix of the sparse term, which is −Y
  ---@return peas.Bounds
  local function bounds(L, subgradient)
    local values = L:singular_values()
    local value = values:sum() + weight * mask:dot((M - L):abs())
    certified.free_temporaries(M)
    local Y = -subgradient():at_most(weight):at_least(-weight):hadamard(mask)
    certified.free_temporaries(M)
    local lower = Y:dot(M) / math.max(1, spectral_norm(Y))
    return { x = L, value = value, lower = lower, rank = data.rank(values, 1e-6) }
  end

  -- The sparse term comes last, so that its prox gives the answer and `sparse` has exact zeros.
  local f = fn.nuclear() + fn.l1(weight * mask):shift(M)
  local typical = M:abs():sum() / math.max(1, mask:sum())
  local result = certified.solve({
    f = f,
    start = 0 * M,
    first = bounds(0 * M, function()
      return weight * ((-M):greater(0) - M:greater(0))
    end),
    bounds = function(state)
      return bounds(state:point(2), function()
        return state:subgradient(2)
      end)
    end,
    scale = itself,
    order = 1,
    step = typical > 0 and 4 * typical or 1,
  }, shared)
  result.low_rank, result.sparse = result.x, (M - result.x):hadamard(mask)
  result.low_rank.names, result.sparse.names = given.names, given.names
  return result
end

return models
