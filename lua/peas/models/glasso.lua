--- The graphical lasso: minimise −log det X + ⟨S, X⟩ + Σ α|X|.
--- Its dual: maximise log det(S + U) + n over |U| ≤ α.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local coefficient = require "peas.fn.coefficient"
local core = require "peas.core"
local data = require "peas.models.data"
local fn = require "peas.fn"
local matrix = require "peas.matrix"

---@class peas.GlassoOptions: peas.SolveOptions
---@field alpha number|peas.Matrix
---@field penalize_diagonal? boolean
---@field start? peas.Matrix a positive definite guess

---@class peas.models
local models = {}

local own_options = {
  alpha = function(alpha, name)
    alpha = coefficient.check(alpha, name, arguments.nonnegative)
    return type(alpha) == "number" and alpha or data.symmetric(alpha, name)
  end,
  penalize_diagonal = arguments.boolean,
  start = data.symmetric,
}

--- The connected components of the graph |S| > α, smallest first. X is 0 between them (Witten,
--- Friedman and Simon, 2011; Mazumder and Hastie, 2012).
---@param linked peas.Matrix
---@return integer[][]
local function components(linked)
  local left, blocks = {}, {}
  for i = linked.rows, 1, -1 do
    left[#left + 1] = i
  end
  while #left > 0 do
    local block = { table.remove(left) }
    for _, member in ipairs(block) do
      local unlinked = {}
      for _, i in ipairs(left) do
        table.insert(linked:get(i, member) == 1 and block or unlinked, i)
      end
      left = unlinked
    end
    table.sort(block)
    blocks[#blocks + 1] = block
  end
  table.sort(blocks, function(a, b)
    return #a < #b or (#a == #b and a[1] < b[1])
  end)
  return blocks
end

--- The best multiple of X is n/cost times X. If the cost is not positive, the objective falls
--- without end along that ray.
---@param S peas.Matrix
---@param W peas.Matrix
---@param X peas.Matrix
---@param U peas.Matrix
---@param known { value: number, lower: number } what the other blocks and the scaling contribute
---@return peas.Bounds
local function bounds(S, W, X, U, known)
  local n, logdet, dual = S.rows, X:logdet(), (S + U:at_most(W):at_least(-W)):logdet()
  local cost = S:dot(X) + W:dot(X:abs())
  if logdet and cost <= 0 then
    return { impossible = "no positive definite matrix lies within alpha of S; raise alpha" }
  end
  return {
    x = logdet and X * (n / cost),
    value = logdet and known.value - logdet - n * math.log(n / cost) + n,
    lower = dual and known.lower + dual + n,
  }
end

--- One block, scaled so that S + α has a unit diagonal.
---@param S peas.Matrix
---@param W peas.Matrix
---@param start? peas.Matrix
---@param known { value: number, lower: number }
---@param scale fun(value: number): number
---@param options peas.SolveOptions
---@return peas.ModelRun
local function solve_block(S, W, start, known, scale, options)
  local n, identity = S.rows, matrix.eye(S.rows)
  start = start and start:logdet() and start or identity
  if W:max() == 0 then
    local values, V = S:eigh()
    if values[1] <= n * 2 ^ -52 * values[n] then
      return certified.impossible("alpha is 0, and S is singular or indefinite", -math.huge)
    end
    start = (V * matrix.diag(1 / values) * V:t()):sym()
  end
  local f = fn.neg_logdet() + fn.linear(S) + fn.l1(W) + known.value
  -- Shrinking S towards its diagonal, as far as α allows, keeps it positive definite.
  local off_diagonal = S:hadamard(1 - identity)
  local shrinkage = W:quotient(off_diagonal:abs()):fill_missing(1):at_most(1):hadamard(1 - identity)
  return certified.solve({
    f = f,
    start = start,
    first = bounds(
      S,
      W,
      start,
      W:hadamard(identity) - (shrinkage + identity):min() * off_diagonal,
      known
    ),
    bounds = function(state)
      local U = f.terms and state:subgradient(2) - S or 0 * S
      return bounds(S, W, state.y:sym(), U:sym(), known)
    end,
    scale = scale,
    order = 2,
    defaults = { step = 0.5 },
    doubt = "no positive definite matrix was found within alpha of S, so there may be no solution",
  }, options)
end

---@param S peas.Matrix
---@param own table
---@return peas.Matrix
local function weights(S, own)
  local n, alpha = S.rows, own.alpha
  if type(alpha) ~= "number" then
    arguments.shaped(
      arguments.matrix(alpha, "glasso: alpha (a number or a matrix)"),
      "glasso: alpha",
      n,
      n
    )
  end
  return (1 - (own.penalize_diagonal and 0 or 1) * matrix.eye(n)):hadamard(alpha)
end

--- A sparse inverse of the covariance S. `x` is positive definite, with exact zeros.
---@param covariance peas.Matrix
---@param options peas.GlassoOptions
---@return peas.ModelRun
function models.glasso(covariance, options)
  local began = core.clock()
  local S = data.symmetric(covariance, "glasso: S")
  local shared, own = certified.options(options, own_options, "glasso")
  local n, W = S.rows, weights(S, own)
  local variances = S:diagonal() + W:diagonal()
  local least, which = variances:min()
  if least <= 0 then
    local reason = "variable %s has the variance %g, and the penalty on its diagonal entry is %g"
    return certified.impossible(
      reason:format(data.variable(covariance, which), S:get(which, which), W:get(which, which)),
      -math.huge
    )
  end
  local blocks, deviations = components(S:abs():greater(W)), variances:map(math.sqrt)
  local units = (deviations * deviations:t()):sym()
  local start = own.start and arguments.shaped(own.start, "glasso: start", n, n):hadamard(units)
  S, W = S:quotient(units), W:quotient(units)

  -- Each block but the last gets a share of half the gap. The last one closes the whole.
  local X, result = matrix.eye(n), nil
  local known = { value = variances:map(math.log):sum() }
  known.lower = known.value
  local totals = { decompositions = 0, prox_calls = 0, products = 0 }
  for index, block in ipairs(blocks) do
    local last = index == #blocks
    if #block == 1 and not last then
      known = { value = known.value + 1, lower = known.lower + 1 }
    else
      local settings = certified.merged(shared, {
        max_seconds = shared.max_seconds
          and math.max(0, shared.max_seconds - (core.clock() - began)),
      })
      if not last then
        settings.on_iteration, settings.verbose = nil, nil
      end
      local spent = math.max(0, known.value - known.lower)
      result = solve_block(
        S:select(block, block),
        W:select(block, block),
        start and start:select(block, block),
        known,
        function(value)
          return last and math.max(1, math.min(math.abs(value), n))
            or #block / n / 2 + (spent > 0 and spent / shared.tol or 0)
        end,
        settings
      )
      if result.message:find("^there is no solution") then
        result.x, result.value, result.gap, result.best = nil, -math.huge, math.huge, nil
        return result
      end
      X:assign(block, block, result.x)
      known = { value = result.value, lower = result.lower_bound }
      for name, total in pairs(totals) do
        totals[name] = total + result[name]
      end
    end
  end
  for name, total in pairs(totals) do
    result[name] = total
  end
  result.x, result.blocks, result.best = X:quotient(units), #blocks, nil
  if not result.x:is_finite() then
    result.status, result.message = "diverged", "the answer overflows; rescale S"
  end
  result.x.names, result.seconds = covariance.names, core.clock() - began
  return result
end

--- The runs for a list of penalties, each started from the answer before it. Going from large to
--- small is fastest. The list is the second argument, or the option `alpha` or `alphas`.
---@param S peas.Matrix
---@param alphas (number|peas.Matrix)[]|table
---@param options? peas.GlassoOptions
---@return peas.ModelRun[]
function models.glasso_path(S, alphas, options)
  arguments.table(alphas, "glasso_path: alphas")
  if options == nil and #alphas == 0 then
    options, alphas = certified.merged(alphas), alphas.alphas or alphas.alpha
    options.alphas = nil
  end
  local runs, warm = {}, {}
  for i, alpha in ipairs(arguments.table(alphas, "glasso_path: the list of alphas")) do
    runs[i] = models.glasso(
      S,
      certified.merged(
        arguments.table(options or {}, "glasso_path: options"),
        warm,
        { alpha = alpha }
      )
    )
    runs[i].alpha, warm = alpha, { start = runs[i].x }
  end
  return runs
end

--- The covariance of observations in rows, divided by their number, as the likelihood has it.
---@param observations peas.Matrix
---@return peas.Matrix
function models.covariance(observations)
  local count = arguments.finite_matrix(observations, "covariance: observations").rows
  local ones = matrix.ones(count, 1)
  -- Measuring from the first row first makes a constant column exactly 0.
  local centred = observations - ones * observations:slice(1, 1, 1, observations.cols)
  centred = centred - ones * (ones:t() * centred / count)
  local S = (centred:t() * centred):sym() / count
  local names = observations.names and observations.names.cols
  S.names = names and { rows = names, cols = names }
  return S
end

return models
