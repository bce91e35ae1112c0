--- Robust principal components. The dual points are matrices Y that vanish on the missing cells,
--- scaled into the ball of the spectral norm.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local core = require "peas.core"
local data = require "peas.models.data"
local fn = require "peas.fn"
local matrix = require "peas.matrix"
local merged = require "peas.merged"
local staged = require "peas.models.staged"
local starts = require "peas.solve.start"

---@class peas.RobustOptions: peas.SolveOptions
---@field weight? number 1/√max(m, n) by default
---@field method? string "alm", or a method of peas.solve

---@class peas.RobustProblem that of M + excess, where the excess was clipped off gross entries
---@field M peas.Matrix
---@field excess? peas.Matrix
---@field mask? peas.Matrix of the observed cells, unless all are
---@field weight number
---@field typical number the mean size of an observed entry, or 1 if that is 0

---@class peas.models
local models = {}

local own_options = { weight = arguments.positive, method = staged.method_check "alm" }

---@param problem { mask: peas.Matrix? }
---@param X peas.Matrix
---@return peas.Matrix
local function observed(problem, X)
  return problem.mask and X:hadamard(problem.mask) or X
end

--- By the methods of peas.solve, from 0 or from where the model's own method gave up.
---@param problem peas.RobustProblem
---@param first? table
---@param options peas.SolveOptions
---@return peas.ModelRun run for M, with the lower bound `unclipped` for M + excess
local function split(problem, first, options)
  local M, weight, unclipped = problem.M, problem.weight, first and first.unclipped or -math.huge

  ---@param L peas.Matrix
  ---@param multiplier peas.Matrix of the sparse term, which is −Y
  ---@return peas.Bounds
  local function bounds(L, multiplier)
    local found = core.rpca_bounds(merged(problem, { x = L, multiplier = multiplier }))
    found.x, unclipped = L, math.max(unclipped, found.unclipped)
    return found
  end

  if first then
    certified.free_temporaries(M)
  end
  local start = first and first.x or matrix.zeros(M.rows, M.cols)
  local result = certified.solve({
    -- The sparse term comes last, so that its prox gives the answer and `sparse` has exact zeros.
    f = fn.nuclear() + fn.l1(problem.mask and weight * problem.mask or weight):shift(M),
    start = start,
    from = first and starts.with_multipliers(start, { -first.multiplier, first.multiplier }),
    first = first or bounds(start, (-M):greater(0) * weight - M:greater(0) * weight),
    bounds = function(state)
      return bounds(state:point(2), state:subgradient(2))
    end,
    -- Huge errors would swamp the value, so the gap is relative to ‖L‖*, as far as rounding allows.
    scale = function(value, best)
      return math.min(value, math.max(best.size, 1e-11 / options.tol * value))
    end,
    step = first and first.admm_step or 4 * problem.typical,
  }, options)
  result.unclipped = unclipped
  return result
end

---@param problem peas.RobustProblem
---@param options peas.SolveOptions
---@return peas.ModelRun run for M, with the lower bound `unclipped` for M + excess
local function separate(problem, options)
  -- At this step, the first iteration takes the entries above the typical size for errors.
  local step = options.step or problem.typical / problem.weight
  local result = staged.solve({
    name = "alm",
    loop = core.rpca_alm,
    settings = staged.is_wanted("alm", options) and merged(problem, { step = step }) or nil,
    split = function(first, rest)
      return split(problem, first, rest)
    end,
  }, options)
  result.lower_bound, result.lower, result.size = result.lower_bound or result.lower, nil, nil
  return result
end

--- Splits M into `low_rank` + `sparse` by minimising ‖L‖* + weight ‖observed(M − L)‖₁.
--- The dual: maximise ⟨Y, M⟩ over ‖Y‖₂ ≤ 1 and |Y| ≤ weight.
---@param given peas.Matrix M
---@param options? peas.RobustOptions
---@return peas.ModelRun run with `low_rank` (which is `x`), `sparse` and `rank`
function models.robust_pca(given, options)
  local build, own = certified.begin(options, own_options, "robust_pca")
  local M, mask = arguments.matrix(given, "robust_pca: M"), nil
  if not M:is_finite() then
    M, mask = data.observed(given, "robust_pca: M")
  end
  local weight = own.weight or 1 / math.sqrt(math.max(M.rows, M.cols))
  local count = mask and math.max(1, mask:sum()) or M.rows * M.cols
  local total, level = core.rpca_sizes(M)
  local problem =
    { M = M, mask = mask, weight = weight, typical = total > 0 and total / count or 1 }
  local result
  -- L depends on the sign of an error, not on its size, and a huge one would round L's digits away.
  -- So such entries are clipped, and the answer is kept if the gap holds without the clipping too.
  if level then
    local clipped = M:at_most(level):at_least(-level)
    local changes =
      { M = clipped, excess = M - clipped, typical = core.rpca_sizes(clipped) / count }
    local trial = build:stage(separate, merged(problem, changes))
    local more = observed(problem, (M - trial.x):abs() - (clipped - trial.x):abs()):sum()
    local value, lower = trial.value + weight * more, trial.unclipped
    trial.value, trial.lower_bound, trial.gap =
      value, lower, math.max(trial.gap, (value - lower) / value)
    result = (trial.status ~= "converged" or trial.gap <= build.options.tol) and trial
  end
  result = result or build:stage(separate, problem)
  result.x = M.symmetric and core.mark_symmetric(result.x) or result.x
  result.low_rank, result.sparse, result.unclipped = result.x, observed(problem, M - result.x), nil
  result.low_rank.names, result.sparse.names = given.names, given.names
  return build:finish(result)
end

return models
