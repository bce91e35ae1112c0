--- The nearest correlation matrix, with weights, with unknown entries, and for a covariance.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local largest_determinant = require "peas.models.correlation.largest_determinant"
local matrix = require "peas.matrix"
local nearest = require "peas.models.correlation.nearest"

---@class peas.CorrelationOptions: peas.SolveOptions
---@field fixed? peas.Matrix nonzero where an entry of G must stay
---@field min_eigenvalue? number from 0 to 1
---@field weights? peas.Matrix|number at least 0; an entry of weight 0 is unknown
---@field covariance? boolean G is a covariance, whose variances stay

---@class peas.models
local models = {}

local OWNER = "nearest_correlation: "

--- Known correlations count as consistent if a correlation matrix meets each of them this closely.
local CONSISTENT = 1e-8

local own_options = {
  fixed = arguments.finite_matrix,
  min_eigenvalue = arguments.rule("a number from 0 to 1", function(value)
    return type(value) == "number" and value >= 0 and value <= 1
  end),
  weights = function(W, name)
    if type(W) == "number" then
      return arguments.positive(W, name)
    end
    local least, i, j = arguments.finite_matrix(W, name):min()
    if least < 0 then
      arguments.fail("%s must be at least 0, but entry (%d, %d) is %g", name, i, j, least)
    end
    return data.symmetric(W, name)
  end,
  covariance = arguments.boolean,
}

--- G with 0 for its unknown entries, and a mask of the known ones unless all are. An entry is known
--- if it or its mirror image is.
---@param given any
---@return peas.Matrix G
---@return peas.Matrix? known
local function read(given)
  if arguments.matrix(given, OWNER .. "G"):is_finite() or given.rows ~= given.cols then
    return data.symmetric(given, OWNER .. "G")
  end
  local values, known = data.observed(given:fill_missing(given:t()), OWNER .. "G")
  values.names = given.names
  return data.symmetric(values, OWNER .. "G"), known:sym()
end

--- The products of the standard deviations of a covariance.
---@param G peas.Matrix
---@return peas.Matrix
local function units_of(G)
  local least, i = G:diagonal():min()
  if least <= 0 then
    local message = OWNER
      .. "a covariance needs known, positive variances, but variable %s has none"
    arguments.fail(message, data.variable(G, i))
  end
  return data.outer(G:diagonal():map(math.sqrt))
end

--- 1 for each entry that may change.
---@param G peas.Matrix
---@param fixed? peas.Matrix
---@param known? peas.Matrix
---@return peas.Matrix
local function free_entries(G, fixed, known)
  local kept = fixed and data.matching(fixed, OWNER .. "fixed", G):abs():sym():greater(0)
  kept = data.with_diagonal(kept or matrix.zeros(G.rows):sym(), 0)
  if known and kept:dot(1 - known) > 0 then
    arguments.fail(OWNER .. "entry (%d, %d) is fixed, but missing", select(2, (kept - known):max()))
  end
  return data.with_diagonal(1 - kept, 0)
end

--- The weights, 0 for an unknown entry, in units of the mean of those that matter; and that unit.
---@param problem peas.NearestProblem
---@param given? peas.Matrix|number
---@param known? peas.Matrix
---@return peas.Matrix?
---@return number
local function weights_of(problem, given, known)
  if not matrix.is_matrix(given) then
    return known, given or 1
  end
  local W = data.matching(given, OWNER .. "weights", problem.G):hadamard(known or 1)
  local weighed = W:hadamard(problem.free)
  local unit = weighed:max() > 0 and (weighed / weighed:greater(0):sum()):sum() or 1
  return W / unit, unit
end

--- The nearest matrix. If that meets the known entries, the one of largest determinant among those
--- that do.
---@param problem peas.NearestProblem
---@param build peas.Builder
---@return peas.ModelRun
local function solve(problem, build)
  local run = nearest(problem, build:apart())
  local unknown = problem.weights and problem.free:hadamard(1 - problem.weights:greater(0))
  if not unknown or unknown:sum() == 0 or run.status ~= "converged" then
    return run
  end
  local target = data.with_diagonal(problem.G:copy(), 1)
  run.consistent = (run.x - target):hadamard(1 - unknown):abs():max() <= CONSISTENT
  if not run.consistent then
    return run
  end
  local partial = { G = target, known = 1 - unknown, least = problem.least, start = run.x }
  local completion = largest_determinant(partial, build)
  if completion == nil then
    return run
  end
  completion.consistent = true
  completion.log_determinant = completion.x:logdet() or -math.huge
  completion.value = problem.weights
    :hadamard(completion.x - problem.G)
    :dot(completion.x - problem.G) / 2
  completion.lower_bound = math.min(run.lower_bound, completion.value)
  return completion
end

--- The correlation matrix that is nearest to G, in which NaN is an unknown correlation. Its
--- diagonal is exactly 1, or for a covariance exactly that of G.
---@param given peas.Matrix G
---@param options? peas.CorrelationOptions
---@return peas.ModelRun run with `distance`, ‖x − G‖ over the known entries
function models.nearest_correlation(given, options)
  local build, own = certified.begin(options, own_options, "nearest_correlation")
  local G, known = read(given)
  local units = own.covariance and units_of(G)
  local problem = {
    G = units and data.with_diagonal(G:quotient(units), 1) or G,
    free = free_entries(G, own.fixed, known),
    least = own.min_eigenvalue or 0,
  }
  problem.G.names = G.names
  local unit
  problem.weights, unit = weights_of(problem, own.weights, known)
  local run = solve(problem, build)
  if not run.x then
    run.certificate = units and run.certificate:quotient(units) or run.certificate
    return build:finish(run)
  elseif units then
    -- An entry that has not moved comes back bit for bit.
    local moved = (run.x - problem.G):abs():greater(0)
    run.x = run.x:hadamard(units):hadamard(moved) + G:hadamard(1 - moved)
  end
  run.value, run.lower_bound = unit * run.value, unit * run.lower_bound
  run.x.names, run.distance = given.names, (run.x - G):hadamard(known or 1):norm()
  return build:finish(run)
end

return models
