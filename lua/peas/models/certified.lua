--- Solves a model until a duality gap certifies the answer.
local Builder = require "peas.solve.builder"
local arguments = require "peas.arguments"
local checks = require "peas.solve.options"
local core = require "peas.core"
local merged = require "peas.merged"
local run = require "peas.run"
local solve = require "peas.solve"

---@class peas.Bounds what an iterate proves
---@field x? peas.Matrix a feasible point
---@field value? number the objective there, which bounds the minimum from above
---@field lower? number the dual objective at a dual-feasible point
---@field rank? integer of x

---@class peas.CertifiedProblem
---@field f peas.Function
---@field start peas.Point
---@field from? peas.Run that start with multipliers
---@field first peas.Bounds what is known before iterating
---@field fallback? peas.Bounds a poor point that is known to be feasible
---@field bounds fun(state: peas.State): peas.Bounds
---@field scale? fun(value: number, best: peas.Bounds): number of the gap; the value by default
---@field order? number the gap falls like this power of the residual; 1 by default
---@field step? number the first step, unless the user gives one; 1 by default
---@field impossible? string why it has no solution, if the solver proves that
---@field proof? fun(certificate: any): peas.Matrix the solver's certificate in the model's terms
---@field doubt? string what it may mean if the gap stays infinite

---@class peas.ModelRun: peas.Run
---@field gap number the relative duality gap
---@field lower_bound number
---@field rank? integer

local certified = {}

--- Bounds cost about as much as an iteration. They are taken at the latest after this many
--- iterations, or after more than this many decompositions.
local PATIENCE = 8
local NO_SOLUTION = "there is no solution: "

--- By a model's own checks, those together with the checks of solve.
local all_checks = setmetatable({}, { __mode = "k" })

--- Begins the run of a model by checking the options: those of solve, and its own. The method is in
--- both lists.
---@param given any
---@param own table<string, peas.Check>
---@param owner string
---@return peas.Builder
---@return table own
function certified.begin(given, own, owner)
  local all = all_checks[own] or merged(checks, own)
  all_checks[own], all.gap = all, nil
  local options, specific = arguments.options(given, all, owner), {}
  for name in pairs(own) do
    specific[name], options[name] = options[name], name == "method" and options[name] or nil
  end
  options.tol, options.max_iter = options.tol or 1e-8, options.max_iter or 10000
  return Builder.new(options), specific
end

--- Makes a run say that there is no solution.
---@param result table
---@param reason "infeasible"|"unbounded"
---@param cause string
---@param certificate peas.Matrix
---@return table result
local function refute(result, reason, cause, certificate)
  result.status, result.message = "failed", NO_SOLUTION .. cause
  result.reason, result.certificate = reason, certificate
  result.x, result.value, result.gap =
    nil, reason == "infeasible" and math.huge or -math.huge, math.huge
  return result
end

--- A run that ends before it has a point.
---@param fields table with the status and the message
---@return peas.ModelRun
function certified.unstarted(fields)
  local trace = run.trace({}, (run.columns(nil, { gap = true })))
  local nothing =
    { iterations = 0, decompositions = 0, value = math.huge, gap = math.huge, trace = trace }
  return run.new(merged(nothing, fields))
end

--- The run of a problem whose data shows that it has no solution.
---@param reason "infeasible"|"unbounded"
---@param cause string
---@param certificate peas.Matrix
---@return peas.ModelRun
function certified.impossible(reason, cause, certificate)
  return certified.unstarted(refute({}, reason, cause, certificate))
end

--- A `scale` for an objective that shifts with the unit of the data: its size, clamped.
---@param least number
---@param most number
---@return fun(value: number): number
function certified.clamped(least, most)
  return function(value)
    return math.max(least, math.min(math.abs(value), most))
  end
end

--- The collector waits until the heap has doubled, which would double a model's peak memory. A
--- collection is quick as long as the heap is mostly the model's own matrices.
---@param X peas.Point
function certified.free_temporaries(X)
  X = type(X) == "table" and select(2, next(X)) or X
  if collectgarbage("isrunning") and collectgarbage("count") * 1024 < 100 * 8 * X.rows * X.cols then
    collectgarbage()
  end
end

---@param problem peas.CertifiedProblem
---@param options peas.SolveOptions
---@return peas.ModelRun
function certified.solve(problem, options)
  local best, lower, gap = { value = math.huge }, -math.huge, math.huge
  ---@param bounds peas.Bounds
  local function learn(bounds)
    best = bounds.x and bounds.value <= best.value and bounds or best
    lower = math.max(lower, bounds.lower or lower)
    local width = best.value - lower
    local scale = problem.scale and best.x and problem.scale(best.value, best) or best.value
    gap = width <= 0 and 0 or width < math.huge and width / scale or math.huge
  end
  learn(problem.fallback or {})
  learn(problem.first)
  problem.first = nil
  certified.free_temporaries(problem.start)
  local first_gap, solved = gap, gap <= options.tol

  local settings = merged(
    { step = problem.step or 1, equilibrate = false },
    options,
    { spectral = false }
  )
  local is_due, measured = core.gap_schedule(PATIENCE, PATIENCE)
  settings.max_iter = solved and 0 or settings.max_iter
  function settings.gap(state)
    local k, work, signal = state.k, state.decompositions, state.grad_norm ^ (problem.order or 1)
    if k == settings.max_iter or is_due(k, work, signal, 2 * options.tol) then
      learn(problem.bounds(state))
      certified.free_temporaries(problem.start)
      measured(k, work, signal, gap)
    end
    return gap
  end

  local result = solve(problem.f, problem.from or problem.start, settings) --[[@as peas.ModelRun]]
  result.trace.gap[1], result.y = first_gap, nil
  if result.reason and problem.impossible then
    refute(result, result.reason, problem.impossible, problem.proof(result.certificate))
  else
    result.x, result.value, result.rank = best.x or result.x, best.value, best.rank
    result.lower_bound, result.gap = lower, gap
    if solved then
      result.status, result.message = "converged", "the start meets the duality gap"
    elseif gap == math.huge and problem.doubt then
      result.message = result.message .. "; " .. problem.doubt
    end
  end
  return result
end

return certified
