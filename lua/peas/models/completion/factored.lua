--- Completion without the dense matrix: the loop, its duality gap and its trace.
local Builder = require "peas.solve.builder"
local Cells = require "peas.models.completion.cells"
local Descent = require "peas.models.completion.descent"
local core = require "peas.core"
local duality = require "peas.models.completion.duality"
local hooks = require "peas.solve.hooks"
local merged = require "peas.merged"
local norm = require "peas.models.completion.norm"
local point = require "peas.models.completion.point"

---@class peas.FactoredProblem
---@field observed peas.Sparse with at least one entry
---@field unit number the iteration sees the values divided by this
---@field mu number
---@field warm? peas.Descent an earlier one in the same unit
---@field quick? boolean never form the Gram matrix
---@field budget? { steps: integer, work: number } the run stalls when both are spent
---@field began number on core.clock

local factored = {}

local MESSAGES = {
  converged = "the duality gap is below tol",
  stopped = "on_iteration stopped the run",
  max_iter = "the iteration limit was reached",
  max_seconds = "the time limit was reached",
  stalled = "the iterate moves by rounding only, and the duality gap is above tol",
}
--- A run has stalled after RESTING_STEPS moves in a row of less than AT_REST of the iterate.
local AT_REST, RESTING_STEPS = 1e-14, 30
--- With mu = 0 the method of multipliers runs at this share of ‖observed(M)‖₂. It updates them when
--- the gradient mapping is below MULTIPLIER_SOLVED of what the observed cells are missed by.
local MULTIPLIER_LEVEL, MULTIPLIER_SOLVED = 0.1, 0.1

--- A power of two near the largest value, so that squares neither overflow nor underflow.
---@param values peas.Matrix
---@return number
function factored.unit(values)
  local largest = values:abs():max()
  return largest > 0 and 2.0 ^ math.floor(math.log(largest / 2 + 2 ^ -1022, 2)) or 1
end

--- The descent's matrix as rowsᵀ cols, in the user's units and orientation.
---@param descent peas.Descent
---@param unit number
---@return peas.Matrix rows
---@return peas.Matrix cols
function factored.factors(descent, unit)
  local left, right = unit * descent.X.left, descent.X.right
  if descent.cells.turned then
    return right, left
  end
  return left, right
end

---@param descent peas.Descent
---@param unit number
---@return peas.LowRank
local function low_rank(descent, unit)
  local X, turned, rows, cols = descent.X, descent.cells.turned, factored.factors(descent, unit)
  return {
    rank = X.rank,
    dense = function()
      return rows:t() * cols
    end,
    at = function(i, j)
      return core.thin.entries(rows, cols, i, j)
    end,
    svd = function()
      local U, s, V = point.svd(X)
      return turned and V or U, unit * s, turned and U or V
    end,
  }
end

--- The descent, and the bookkeeping of its gap.
---@param problem peas.FactoredProblem|peas.LoopSettings
---@return peas.Descent
---@return peas.Duality
local function begin(problem)
  local cells, M = Cells.new(problem.observed), problem.observed:values() / problem.unit
  -- Every mu from ‖M‖ on has the answer 0.
  local mu, warm = math.min(problem.mu / problem.unit, 2 * M:norm() + 1), problem.warm
  local level = warm and warm.level or norm.by_lanczos(cells, M, nil, { goal = mu, seed = 1 })
  local descent = Descent.new(cells, M, warm and warm.X, level)
  descent.mu = problem.mu > 0 and mu or MULTIPLIER_LEVEL * level
  return descent,
    duality.new(descent, {
      exact_fit = problem.mu == 0,
      by_gram = cells.short <= norm.LARGEST_GRAM and not problem.quick,
      tol = problem.tol,
      deadline = problem.began + problem.max_seconds,
    })
end

--- The loop, with the settings and the result of one in C.
---@param settings peas.FactoredProblem|peas.LoopSettings
---@return table result with the `descent`, and `spent` if the budget has ended it
local function loop(settings)
  local descent, dual = begin(settings)
  local unit, trace, observe = settings.unit, {}, settings.observe
  local value_unit = settings.mu > 0 and unit or 1
  local k, tau, resting, work, budget = 0, 0, 0, 0, settings.budget
  local function look()
    return low_rank(descent, unit).dense()
  end
  local function record()
    local row = {
      k = k,
      value = dual:value() * unit * value_unit,
      step = descent.taken or 0,
      tau = tau,
      velocity = descent.velocity * unit,
      grad_norm = k > 0 and descent.grad_norm * unit or math.huge,
      seconds = core.clock() - settings.began,
      gap = dual:gap(),
      decompositions = descent.calls,
      prox_calls = descent.calls,
      method = k > 0 and "factored" or "start",
    }
    for name in pairs(settings.columns) do
      trace[name] = trace[name] or {}
      trace[name][k + 1] = row[name]
    end
    row.mu, row.rank = settings.mu, descent.X.rank
    return row
  end

  local status
  while true do
    dual:review(k)
    local row = record()
    status = k > 0 and observe and observe(row, look) and "stopped"
      or k >= settings.max_iter and "max_iter"
      or core.clock() >= dual.deadline and "max_seconds"
      or resting >= RESTING_STEPS and "stalled"
      or budget and k >= budget.steps and work >= budget.work and "stalled"
    if status or dual:gap() <= settings.tol then
      break
    end
    local is_solved = dual.exact_fit
      and descent.level == descent.mu
      and descent.grad_norm <= MULTIPLIER_SOLVED * dual:miss()
    if is_solved then
      descent:retarget(dual.M + descent.X.residual)
    end
    descent:advance()
    k, tau, work = k + 1, tau + descent.taken, work + descent:work()
    resting = descent.velocity <= AT_REST * descent.X.nuclear and resting + 1 or 0
  end
  if dual:gap() > settings.tol then
    dual:certify(k)
  end
  local last = record()
  status = last.gap <= settings.tol and "converged" or status
  return {
    status = status,
    message = MESSAGES[status],
    method = "factored",
    lower_bound = dual.lower * unit * value_unit,
    gap = last.gap,
    norm_bound = dual.by_gram and "gram" or "lanczos",
    decompositions = descent.calls,
    prox_calls = descent.calls,
    convex = true,
    trace = trace,
    descent = descent,
    spent = status == "stalled" and resting < RESTING_STEPS,
  }
end

--- Runs until the gap is certified, or a limit is reached.
---@param problem peas.FactoredProblem
---@param options peas.SolveOptions
---@return table fields of the run
---@return peas.LowRank
---@return peas.Descent
---@return boolean spent the budget ended the run
function factored.solve(problem, options)
  local build, has = Builder.new(options, problem.began), { gap = true, method = true }
  local fields = build:loop(loop, merged(problem), hooks.model_view, has)
  local descent, spent = fields.descent, fields.spent
  fields.descent, fields.spent = nil, nil
  return fields, low_rank(descent, problem.unit), descent, spent
end

return factored
