--- The graphical lasso with latent variables (Chandrasekaran, Parrilo and Willsky, 2012): minimise
--- −log det(X − L) + ⟨S, X − L⟩ + Σ α|X| + β trace L over L ⪰ 0.
--- Its dual: maximise log det(S + U) + n over |U| ≤ α and U ⪰ −βI.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local fn = require "peas.fn"
local likelihood = require "peas.models.likelihood"
local matrix = require "peas.matrix"
local network = require "peas.models.network"
local new_run = require("peas.run").new
local variable = require("peas.expression").variable

---@class peas.LatentOptions: peas.SolveOptions
---@field alpha number|peas.Matrix
---@field beta number

---@class peas.LatentRun: peas.NetworkRun
---@field sparse peas.Matrix X, with exact zeros
---@field low_rank peas.Matrix L

---@class peas.models
local models = {}

--- At unit variances, an eigenvalue of L below this share of the largest entry of X is no factor.
local NEGLIGIBLE = 1e-7

local own_options = { alpha = likelihood.penalty, beta = arguments.positive }

--- The problem in variables of unit variance, where the penalty on L is ⟨diag(b), L⟩.
---@param S peas.Matrix
---@param W peas.Matrix α by entry
---@param b peas.Matrix β by variable
---@param offset number what the scaling takes from the objective
---@return peas.CertifiedProblem
local function state_problem(S, W, b, offset)
  local n, B = S.rows, matrix.diag(b)
  local X, L = variable(n, "symmetric"), variable(n, "symmetric")
  local fit, sparsity, factors =
    fn.neg_logdet() + fn.linear(S) + offset, fn.l1(W), fn.psd() + fn.linear(B)
  local on_X, on_L = sparsity:at(X), factors:at(L)

  --- U is clipped into its box. If U + B + εI ⪰ 0, then D U D ⪰ −B for D² = B/(B + εI).
  ---@return peas.Bounds
  local function bounds(sparse, low_rank, U)
    U = U:at_most(W):at_least(-W)
    local deficit = math.max(0, -(U + B):eigenvalues()[1])
    local dual = (S + U:hadamard(data.outer(b:quotient(b + deficit):map(math.sqrt)))):logdet()
    local R = sparse - low_rank
    local logdet = R:logdet()
    return {
      x = logdet and { sparse = sparse, low_rank = low_rank },
      value = logdet and offset - logdet + S:dot(R) + W:dot(sparse:abs()) + B:dot(low_rank),
      lower = dual and offset + dual + n,
    }
  end

  return {
    f = fit:at(X - L) + on_X + on_L,
    start = { [X] = matrix.eye(n) },
    first = bounds(matrix.eye(n), 0 * S, matrix.eye(n) - S),
    -- A prox at a point plus its multiplier gives exact zeros, and an exact rank.
    bounds = function(state)
      local U = state:multiplier(on_X):sym()
      local sparse = sparsity:prox(state:at(X) + U, 1):sym()
      return bounds(sparse, factors:prox(state:at(L) + state:multiplier(on_L), 1):sym(), U)
    end,
    scale = certified.clamped(1, n),
    impossible = "no positive definite matrix lies within the penalties of S; raise alpha and beta",
    proof = function(ray)
      return { sparse = ray[X], low_rank = ray[L] }
    end,
    doubt = "no positive definite matrix was found within the penalties of S, so there may be none",
  }
end

--- Splits the inverse of the covariance S into `sparse` − `low_rank`, which is `x`.
---@param covariance peas.Matrix S
---@param options peas.LatentOptions
---@return peas.LatentRun
function models.latent_glasso(covariance, options)
  local build, own = certified.begin(options, own_options, "latent_glasso")
  local S = data.symmetric(covariance, "latent_glasso: S")
  local W = likelihood.off_diagonal(own.alpha, "latent_glasso: alpha", S)
  local beta = arguments.positive(own.beta, "latent_glasso: beta")
  local cause, ray = likelihood.without_variance(S)
  if cause then
    return build:finish(
      certified.impossible("unbounded", cause, { sparse = ray, low_rank = 0 * S })
    )
  end
  local variances = S:diagonal()
  local units, offset = data.outer(variances:map(math.sqrt)), variances:map(math.log):sum()
  local problem = state_problem(S:quotient(units), W:quotient(units), beta / variances, offset)
  local run = new_run(build:stage(certified.solve, problem))
  local parts = run.x or run.certificate
  if run.x then
    local values = parts.low_rank:eigenvalues()
    run.rank = math.tointeger(values:greater(NEGLIGIBLE * parts.sparse:max()):sum())
  end
  for name, part in pairs(parts) do
    parts[name] = part:quotient(units)
    parts[name].names = S.names
  end
  if run.x then
    run.sparse, run.low_rank, run.x = parts.sparse, parts.low_rank, parts.sparse - parts.low_rank
    run.x.names = S.names
    likelihood.check_overflow(run, run.x:is_finite())
  end
  return build:finish(network.attach(run))
end

return models
