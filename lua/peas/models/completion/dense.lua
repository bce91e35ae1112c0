--- Completion by peas.solve on the whole matrix. Its dual points are matrices Y that vanish on the
--- missing cells, scaled into the ball of the spectral norm.
local certified = require "peas.models.certified"
local core = require "peas.core"
local data = require "peas.models.data"
local fn = require "peas.fn"

local dense = {}

local spectral_norm = fn.spectral_norm()

--- Singular values below this share of the largest do not count. An exact fit ends with a change to
--- the observed cells, which is of the size of the gap and has full rank.
local RANK_SHARE, RANK_SHARE_OF_FIT = 1e-10, 1e-6

--- Minimise ½‖observed(X − M)‖² + mu ‖X‖*. The dual: maximise ⟨Y, M⟩ − ½‖Y‖² over ‖Y‖₂ ≤ mu.
---@param M peas.Matrix
---@param mask peas.Matrix
---@param mu number
---@return peas.CertifiedProblem
local function penalised(M, mask, mu)
  local f = fn.distance_sq(M, mask) + fn.nuclear(mu)

  ---@param X peas.Matrix
  ---@param penalty number mu ‖X‖*
  ---@return peas.Bounds
  local function bounds(X, penalty)
    local Y = (M - X):hadamard(mask)
    local loss, share = Y:norm() ^ 2 / 2, math.min(1, mu / math.max(spectral_norm(Y), 1e-300))
    return { x = X, value = loss + penalty, lower = share * Y:dot(M) - share ^ 2 * loss }
  end

  local start = 0 * M
  return {
    f = f,
    start = start,
    first = bounds(start, 0),
    bounds = function(state)
      -- A norm's value is the pairing with its subgradient.
      local X, subgradient = state:point(2), f.terms and state:subgradient(2)
      return subgradient and bounds(X, subgradient:dot(X))
        or bounds(state.y, fn.nuclear(mu)(state.y))
    end,
  }
end

--- Minimise ‖X‖* over observed(X − M) = 0. The dual: maximise ⟨Y, M⟩ over ‖Y‖₂ ≤ 1.
---@param M peas.Matrix
---@param mask peas.Matrix
---@return peas.CertifiedProblem
local function exact_fit(M, mask)
  local missing = 1 - mask
  local reach = (missing * math.huge):fill_missing(0)
  local values = M:singular_values()
  return {
    f = fn.nuclear() + fn.box(M - reach, M + reach),
    start = M,
    -- With no missing cell, M is the only feasible point.
    first = { x = M, value = values:sum(), lower = missing:sum() == 0 and values:sum() or 0 },
    bounds = function(state)
      local X = M + (state:point(2) or state.y):hadamard(missing)
      local Y = (state:subgradient(2) or M):hadamard(mask)
      local size = spectral_norm(Y)
      local lower = size > 0 and math.abs(Y:dot(M)) / size or 0
      return { x = X, value = X:singular_values():sum(), lower = lower }
    end,
    step = values[1] > 0 and values[1] / 4 or 1,
  }
end

---@param X peas.Matrix
---@param share number
---@return peas.LowRank
local function low_rank(X, share)
  local rank = data.rank(X:singular_values(), share)
  return {
    rank = rank,
    dense = function()
      return X
    end,
    at = function(rows, cols)
      local entries = core.zeros(#rows, 1)
      for k, i in ipairs(rows) do
        entries:set(k, 1, X:get(i, cols[k]))
      end
      return entries
    end,
    svd = function()
      local U, s, V = X:svd()
      return U:slice(1, U.rows, 1, rank), s:slice(1, rank, 1, 1), V:slice(1, V.rows, 1, rank)
    end,
  }
end

---@param observed peas.Sparse
---@param mu number
---@param options peas.SolveOptions
---@return table fields of the run
---@return peas.LowRank
function dense.solve(observed, mu, options)
  local M = observed:dense()
  local mask = observed.count == 0 and M
    or core.thin.observed(core.ones(observed.count, 1), observed):dense()
  certified.free_temporaries(M)
  local problem = mu > 0 and penalised(M, mask, mu) or exact_fit(M, mask)
  local result = certified.solve(problem, options)
  local X = result.x
  result.x = nil
  return setmetatable(result, nil), low_rank(X, mu > 0 and RANK_SHARE or RANK_SHARE_OF_FIT)
end

return dense
