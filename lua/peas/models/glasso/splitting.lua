--- One block of the graphical lasso as a sum of functions, for the methods of peas.solve.
local merged = require "peas.merged"
local certified = require "peas.models.certified"
local core = require "peas.core"
local data = require "peas.models.data"
local fn = require "peas.fn"
local matrix = require "peas.matrix"

local LARGEST = 0x1.fffffffffffffp1023

--- The finite weights of the penalty and, if there are known zeros, a mask of the other entries.
---@param alpha peas.Matrix
---@return peas.Matrix weights
---@return peas.Matrix? free
local function finite_part(alpha)
  if alpha:is_finite() then
    return alpha
  end
  local free = 1 - alpha:greater(LARGEST)
  return alpha:hadamard(free):fill_missing(0), free
end

--- The multiplier that shrinks S towards its diagonal as far as α allows. It keeps S + U positive
--- definite if S is semidefinite.
---@param S peas.Matrix
---@param alpha peas.Matrix
---@return peas.Matrix U
local function shrinkage(S, alpha)
  local share = data.with_diagonal(alpha:quotient(S:abs()):fill_missing(1), 1):min()
  return data.with_diagonal(-share * S, 0) + matrix.diag(alpha:diagonal())
end

---@param block peas.GlassoBlock
---@param options peas.SolveOptions
---@param lower? number a bound that is known already
---@return peas.ModelRun
return function(block, options, lower)
  local S, alpha, n = block.S, block.alpha, block.S.rows
  local weights, free = finite_part(alpha)
  local function allowed(X)
    return free and X:hadamard(free) or X
  end

  ---@param X peas.Matrix
  ---@param W peas.Matrix a point of the dual, once it is moved to within α of S
  ---@return peas.Bounds
  local function bounds(X, W)
    return core.glasso_bounds(merged(block, { x = X, multiplier = W }))
  end

  local start = block.start and allowed(block.start)
  start = start and start:logdet() and start or matrix.eye(n)
  if alpha:max() == 0 then
    local values, V = S:eigh()
    if values[1] <= n * 2 ^ -52 * values[n] then
      local ray = data.outer(V:slice(1, n, 1, 1))
      return certified.impossible("unbounded", "alpha is 0, and S is singular or indefinite", ray)
    end
    start = (V * matrix.diag(1 / values) * V:t()):sym()
  end
  local penalty = fn.l1(weights)
  if free then
    local reach = (math.huge * free):fill_missing(0)
    penalty = penalty + fn.box(-reach, reach)
  end
  local f = fn.neg_logdet() + fn.linear(S) + penalty + block.known_value
  return certified.solve({
    f = f,
    start = start,
    fallback = { lower = lower },
    first = bounds(start, S + shrinkage(S, alpha)),
    bounds = function(state)
      return bounds(allowed(state.y:sym()), f.terms and state:subgradient(2):sym() or S)
    end,
    scale = certified.clamped(block.least_scale, block.most_scale),
    order = 2,
    step = 0.5,
    impossible = "no positive definite matrix lies within alpha of S; raise alpha",
    proof = function(ray)
      return allowed(core.mark_symmetric(ray))
    end,
    doubt = "no positive definite matrix was found within alpha of S, so there may be no solution",
  }, options)
end
