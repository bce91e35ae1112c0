--- What the penalised Gaussian likelihoods share.
local arguments = require "peas.arguments"
local coefficient = require "peas.fn.coefficient"
local data = require "peas.models.data"

local likelihood = {}

--- Checks a penalty on entries: a number or a symmetric matrix, at least 0.
---@type peas.Check
function likelihood.penalty(alpha, name)
  alpha = coefficient.check(alpha, name, arguments.nonnegative)
  return type(alpha) == "number" and alpha or data.symmetric(alpha, name)
end

--- A checked penalty as a matrix that goes with S, and leaves the diagonal free.
---@param alpha? number|peas.Matrix
---@param name string
---@param S peas.Matrix
---@return peas.Matrix
function likelihood.off_diagonal(alpha, name, S)
  if not alpha then
    arguments.fail("%s is required", name)
  end
  local W = type(alpha) == "number" and 0 * S + alpha or data.matching(alpha, name, S):copy()
  return data.with_diagonal(W, 0)
end

--- Why there is no solution, if a variable of S has no positive variance.
---@param S peas.Matrix
---@return string? cause
---@return peas.Matrix? ray
function likelihood.without_variance(S)
  local least, i = S:diagonal():min()
  if least <= 0 then
    local cause = ("variable %s has the variance %g"):format(data.variable(S, i), least)
    return cause, (0 * S):set(i, i, 1)
  end
end

--- Marks a run whose answer is not finite in the units of S.
---@param run peas.ModelRun
---@param finite boolean
function likelihood.check_overflow(run, finite)
  if not finite then
    run.status, run.message = "diverged", "the answer overflows; rescale S"
  end
end

return likelihood
