--- The joint graphical lasso (Danaher, Wang and Witten, 2014): minimise
--- Σₖ wₖ(−log det Xₖ + ⟨Sₖ, Xₖ⟩) + P(X₁, …, X_K) for a norm P.
--- Its dual: maximise Σₖ wₖ(log det(Sₖ + Uₖ/wₖ) + n) over the subgradients U of P at 0.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local fn = require "peas.fn"
local likelihood = require "peas.models.likelihood"
local matrix = require "peas.matrix"
local network = require "peas.models.network"
local new_run = require("peas.run").new
local penalties = require "peas.models.joint_glasso.penalties"
local variable = require("peas.expression").variable

---@class peas.JointOptions: peas.SolveOptions
---@field alpha number|peas.Matrix the penalty on each entry
---@field beta number|peas.Matrix the penalty across the classes
---@field penalty? "group"|"fused" "group" unless given
---@field weights? number[] of the classes' likelihoods; 1 unless given
---@field ordered? boolean fuse only neighbours in the list
---@field fuse_diagonal? boolean

---@class peas.JointRun: peas.ModelRun each of these is a list with an entry for each class
---@field x peas.Matrix[]
---@field partial_correlation peas.Matrix[]
---@field covariance peas.Matrix[]
---@field edges peas.Edge[][]

---@class peas.models
local models = {}

local OWNER = "joint_glasso: "

local own_options = {
  alpha = likelihood.penalty,
  beta = likelihood.penalty,
  penalty = arguments.one_of { "group", "fused" },
  weights = arguments.table,
  ordered = arguments.boolean,
  fuse_diagonal = arguments.boolean,
}

---@generic T, U
---@param list T[]
---@param f fun(entry: T, k: integer): U
---@return U[]
local function each(list, f)
  local results = {}
  for k, entry in ipairs(list) do
    results[k] = f(entry, k)
  end
  return results
end

---@param S peas.Matrix[] whose weighted mean has a unit diagonal
---@param w number[] with the mean 1
---@param penalise fun(X: peas.Expression[]): peas.JointPenalty
---@param offset number what the scaling of the variables takes from the objective
---@return peas.CertifiedProblem|{ray: peas.Matrix[]?}
local function state_problem(S, w, penalise, offset)
  local n, start = S[1].rows, {}
  local X = each(S, function()
    return variable(n, "symmetric")
  end)
  local penalty = penalise(X)
  local f = penalty.terms + offset
  local diagonal = each(S, function(own, k)
    f = f + (fn.neg_logdet(w[k]) + fn.linear(w[k] * own)):at(X[k])
    start[X[k]] = matrix.diag(1 / own:diagonal())
    return start[X[k]]
  end)

  local problem
  --- Positive definite points whose cost is negative are a ray along which the objective falls.
  ---@return peas.Bounds
  local function bounds(points, U)
    local cost, value, lower = penalty.value(points), offset, offset
    for k, point in ipairs(points) do
      cost, value = cost + w[k] * S[k]:dot(point), value - w[k] * (point:logdet() or -math.huge)
      lower = lower + w[k] * (n + ((U and S[k] + U[k] / w[k] or S[k]):logdet() or -math.huge))
    end
    if cost < 0 and value < math.huge then
      problem.ray = points
    end
    return { x = value < math.huge and points or nil, value = value + cost, lower = lower }
  end

  problem = {
    f = f,
    start = start,
    first = bounds(diagonal),
    bounds = function(state)
      return bounds(penalty.read(state))
    end,
    scale = certified.clamped(1, n * #S),
    order = 2,
    step = 0.5,
    impossible = "no positive definite matrices lie within the penalties of S; raise alpha",
    proof = function(ray)
      return each(X, function(own)
        return #X == 1 and ray or ray[own]
      end)
    end,
    doubt = "no positive definite matrices were found within the penalties, so there may be none",
  }
  return problem
end

--- The solver finds no certificates where a term is written in Lua, as the group penalty is.
---@param problem peas.CertifiedProblem|{ray: peas.Matrix[]?}
---@param options peas.SolveOptions
---@return peas.ModelRun
local function solve(problem, options)
  local hook = options.on_iteration
  function options.on_iteration(state)
    return hook and hook(state) or problem.ray ~= nil
  end
  local run = certified.solve(problem, options)
  return problem.ray and certified.impossible("unbounded", problem.impossible, problem.ray) or run
end

--- The checked covariances, and their weights.
---@param covariances any
---@param own table
---@return peas.Matrix[]
---@return number[]
local function read(covariances, own)
  if #arguments.table(covariances, OWNER .. "the list of covariances") == 0 then
    arguments.fail(OWNER .. "the list of covariances is empty")
  elseif own.weights and #own.weights ~= #covariances then
    arguments.fail(OWNER .. "weights must have %d entries, got %d", #covariances, #own.weights)
  elseif own.penalty ~= "fused" and (own.ordered or own.fuse_diagonal) then
    arguments.fail(OWNER .. "only the fused penalty takes ordered classes or fuses the diagonal")
  end
  local S, w = {}, {}
  for k = 1, #covariances do
    local name = ("%sS[%d]"):format(OWNER, k)
    S[k] = data.symmetric(covariances[k], name)
    data.matching(S[k], name, S[1])
    w[k] = own.weights and arguments.positive(own.weights[k], OWNER .. "each weight") or 1
  end
  return S, w
end

--- Sparse inverses of the covariances of several classes, which share their edges ("group") or the
--- values of their entries ("fused").
---@param covariances peas.Matrix[]
---@param options peas.JointOptions
---@return peas.JointRun
function models.joint_glasso(covariances, options)
  local build, own = certified.begin(options, own_options, "joint_glasso")
  local S, w = read(covariances, own)
  local A = likelihood.off_diagonal(own.alpha, OWNER .. "alpha", S[1])
  local B = likelihood.off_diagonal(own.beta, OWNER .. "beta", S[1])
  B = own.fuse_diagonal and 0 * B + own.beta or B
  local mean_weight, variances = (matrix.new(w) / #w):sum(), 0
  for k, own_S in ipairs(S) do
    local cause, ray = likelihood.without_variance(own_S)
    if cause and own.fuse_diagonal then
      arguments.fail(OWNER .. "%s in class %d", cause, k)
    elseif cause then
      local rays = each(S, function(_, l)
        return (l == k and 1 or 0) * ray
      end)
      return build:finish(certified.impossible("unbounded", cause .. " in class " .. k, rays))
    end
    w[k] = w[k] / mean_weight
    variances = variances + w[k] / #w * own_S:diagonal()
  end

  local units = data.outer(variances:map(math.sqrt))
  local function scaled(M, k)
    M = M:quotient(units)
    M.names = k and (S[k].names or S[1].names)
    return M
  end
  local function penalise(X)
    local penalty = penalties[own.penalty or "group"]
    return penalty(X, scaled(A) / mean_weight, scaled(B) / mean_weight, own.ordered)
  end
  local problem = state_problem(each(S, scaled), w, penalise, #w * variances:map(math.log):sum())
  local run = new_run(build:stage(solve, problem))
  if run.x then
    run.x = each(run.x, scaled)
    run.value, run.lower_bound = mean_weight * run.value, mean_weight * run.lower_bound
    likelihood.check_overflow(run, matrix.block(run.x):is_finite())
  else
    run.certificate = each(run.certificate, scaled)
  end
  return build:finish(network.attach(run))
end

return models
