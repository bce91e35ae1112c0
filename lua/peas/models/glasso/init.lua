--- The graphical lasso: minimise −log det X + ⟨S, X⟩ + Σ α|X|.
--- Its dual: maximise log det(S + U) + n over |U| ≤ α.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local core = require "peas.core"
local data = require "peas.models.data"
local likelihood = require "peas.models.likelihood"
local matrix = require "peas.matrix"
local merged = require "peas.merged"
local network = require "peas.models.network"
local solve_block = require "peas.models.glasso.descent"
local staged = require "peas.models.staged"

---@class peas.GlassoOptions: peas.SolveOptions
---@field alpha number|peas.Matrix math.huge marks a known zero
---@field method? string "bcd", or a method of peas.solve
---@field penalize_diagonal? boolean
---@field start? peas.Matrix a positive definite guess

---@class peas.models
local models = {}

--- From this order on, a block's workspace is collected to make room for the answer. Below it, that
--- would be a large part of a step along a path.
local WORTH_COLLECTING = 300

local penalty = arguments.rule("a number >= 0", function(value)
  return type(value) == "number" and value >= 0
end)

--- The matrices are only read, and a block at a time, so none is copied here.
local own_options = {
  alpha = function(alpha, name)
    if not matrix.is_matrix(alpha) then
      return penalty(alpha, name) + 0.0
    end
    local least, i, j = alpha:min()
    penalty(least, ("%s, entry (%d, %d),"):format(name, i, j))
    return data.nearly_symmetric(alpha, name)
  end,
  penalize_diagonal = arguments.boolean,
  start = function(start, name)
    return data.nearly_symmetric(arguments.finite_matrix(start, name), name)
  end,
  method = staged.method_check "bcd",
}

--- The problem, with the standard deviations by which its variables are scaled.
---@class peas.GlassoProblem: peas.GlassoOptions
---@field S peas.Matrix
---@field deviations peas.Matrix

--- The problem on some of the variables, scaled so that S + α has a unit diagonal.
---@param problem peas.GlassoProblem
---@param members integer[]
---@return peas.GlassoBlock
local function scaled(problem, members)
  local deviations, start = problem.deviations, problem.start
  local alpha = core.scaled_block(problem.alpha, members, deviations, -1)
  return {
    S = core.scaled_block(problem.S, members, deviations, -1),
    alpha = problem.penalize_diagonal and alpha or data.with_diagonal(alpha, 0),
    start = start and core.scaled_block(start, members, deviations, 1),
  }
end

--- Solves the blocks in turn. Each but the last gets its share of half the gap, and the last one
--- closes the whole, so that its run speaks for all. A single variable has the answer 1.
---@param problem peas.GlassoProblem
---@param components integer[][]
---@param build peas.Builder
---@return peas.ModelRun
local function solve_blocks(problem, components, build)
  local n, tol = problem.S.rows, build.options.tol
  local value = 2 * problem.deviations:map(math.log):sum()
  local lower, solved, result = value, {}, nil
  for index, members in ipairs(components) do
    local last = index == #components
    if #members == 1 and not last then
      value, lower = value + 1, lower + 1
    else
      local block = merged(scaled(problem, members), { known_value = value, known_lower = lower })
      if last then
        block.least_scale, block.most_scale = 1, n
        result = build:stage(solve_block, block)
      else
        block.least_scale = (value > lower and (value - lower) / tol or 0) + #members / n / 2
        block.most_scale = block.least_scale
        result = solve_block(block, build:unseen())
        build:count(result)
      end
      if not result.x then
        local ray = { members = members, x = result.certificate:sym() }
        result.certificate = core.join_blocks({ ray }, problem.deviations, 0)
        return result
      end
      solved[#solved + 1] = { members = members, x = result.x }
      value, lower = result.value, result.lower_bound
    end
  end
  if n >= WORTH_COLLECTING then
    certified.free_temporaries(problem.S)
  end
  local X, finite = core.join_blocks(solved, problem.deviations, 1)
  result.x, result.blocks, X.names = X, #components, problem.S.names
  likelihood.check_overflow(result, finite)
  return result
end

--- The penalties on the diagonal.
---@param S peas.Matrix
---@param own peas.GlassoOptions
---@return peas.Matrix
local function diagonal_penalties(S, own)
  local alpha = own.penalize_diagonal and own.alpha or 0
  local penalties = matrix.is_matrix(alpha) and alpha:diagonal() or matrix.zeros(S.rows, 1) + alpha
  local largest, i = penalties:max()
  if largest == math.huge then
    local message = "glasso: alpha is infinite on the diagonal, for variable %s; "
      .. "that entry cannot be 0, so leave penalize_diagonal out"
    arguments.fail(message, data.variable(S, i))
  end
  return penalties
end

--- A sparse inverse of the covariance S. `x` is positive definite, with exact zeros. It is 0
--- between the components of the graph |S| > α (Witten, Friedman and Simon, 2011; Mazumder and
--- Hastie, 2012).
---@param S peas.Matrix
---@param options peas.GlassoOptions
---@return peas.NetworkRun
function models.glasso(S, options)
  local build, own = certified.begin(options, own_options, "glasso")
  data.nearly_symmetric(arguments.finite_matrix(S, "glasso: S"), "glasso: S")
  if matrix.is_matrix(own.alpha or arguments.fail("glasso: the option alpha is required")) then
    data.matching(own.alpha, "glasso: alpha", S)
  end
  local penalties = diagonal_penalties(S, own)
  local variances = S:diagonal() + penalties
  local least, i = variances:min()
  if least <= 0 then
    local reason = "variable %s has the variance %g, and the penalty on its diagonal entry is %g"
    reason = reason:format(data.variable(S, i), S:get(i, i), penalties[i])
    local ray = matrix.diag(0 * variances):set(i, i, 1)
    return build:finish(certified.impossible("unbounded", reason, ray))
  end
  if own.start then
    data.matching(own.start, "glasso: start", S)
  end
  own.S, own.deviations = S, variances:map(math.sqrt)
  return build:finish(network.attach(solve_blocks(own, data.components(S, own.alpha), build)))
end

--- The runs for a list of penalties, each started from the answer before it. Going from large to
--- small is fastest. The list is the second argument, or the option `alpha` or `alphas`.
---@param S peas.Matrix
---@param alphas (number|peas.Matrix)[]|table
---@param options? peas.GlassoOptions
---@return peas.ModelRun[]
function models.glasso_path(S, alphas, options)
  if options == nil and type(alphas) == "table" and #alphas == 0 then
    options, alphas = merged(alphas), alphas.alphas or alphas.alpha
    options.alphas = nil
  end
  if not matrix.is_matrix(alphas) or alphas.cols > 1 then
    arguments.table(alphas, "glasso_path: the list of alphas")
  end
  local runs, warm = {}, {}
  options = arguments.table(options or {}, "glasso_path: options")
  for i, alpha in ipairs(alphas) do
    runs[i] = models.glasso(S, merged(options, warm, { alpha = alpha }))
    runs[i].alpha, warm = alpha, { start = runs[i].x }
  end
  return runs
end

return models
