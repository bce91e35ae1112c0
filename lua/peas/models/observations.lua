--- Covariances and correlations of observations in rows, in which NaN is a missing value.
local arguments = require "peas.arguments"
local core = require "peas.core"
local data = require "peas.models.data"
local matrix = require "peas.matrix"
local nearest_correlation = require("peas.models.correlation").nearest_correlation

---@class peas.CovarianceOptions
---@field missing? "pairwise"|"listwise" without it, a missing value is an error
---@field repair? boolean replace an indefinite matrix by the nearest positive definite one

---@class peas.AssociationOptions: peas.CovarianceOptions
---@field method? "pearson"|"spearman"|"kendall"

---@class peas.Estimate
---@field S peas.Matrix
---@field rows peas.Matrix the observations that it rests on
---@field samples number how many rows a pair of variables shares, on average
---@field least_eigenvalue? number of the correlations before any repair, if it is negative

local observations = {
  method = arguments.one_of { "pearson", "spearman", "kendall" },
  missing = arguments.one_of { "pairwise", "listwise" },
}

--- An eigenvalue of a correlation matrix that is no further below 0 than this is rounding.
local ROUNDING = 1e-10
--- The least eigenvalue of repaired correlations. At 0 the likelihood would have no maximum.
local REPAIRED_FLOOR = 1e-4

local INDEFINITE = "the pairwise matrix is indefinite: its correlations have the eigenvalue %.3g; "
  .. "give repair = true for the nearest positive definite matrix"

--- The correlations of a covariance. They are NaN for a variable without variance.
---@param S peas.Matrix
---@return peas.Matrix
function observations.standardized(S)
  local R = S:quotient(data.outer(S:diagonal():map(math.sqrt))):at_most(1):at_least(-1)
  for i = 1, S.rows do
    R:set(i, i, S:get(i, i) > 0 and 1 or 0 / 0)
  end
  R.names = S.names
  return R
end

--- The least eigenvalue of the correlations of S, if it is negative beyond rounding.
---@param S peas.Matrix
---@return number?
function observations.deficit(S)
  local R = S:quotient(data.outer(S:diagonal():at_least(0):map(math.sqrt))):fill_missing(0)
  if R:is_finite() and not (R + ROUNDING * matrix.eye(R.rows)):logdet() then
    local least = R:eigenvalues()[1]
    return least < -ROUNDING / 2 and least or nil
  end
end

--- The positive definite matrix with the variances of S whose correlations are nearest to its own.
---@param S peas.Matrix
---@return peas.Matrix
function observations.repaired(S)
  local run = nearest_correlation(S, { covariance = true, min_eigenvalue = REPAIRED_FLOOR })
  return run.status == "converged" and run.x or arguments.fail("the repair failed: %s", run.message)
end

--- The rows without a missing value.
---@param X peas.Matrix
---@param mask peas.Matrix
---@param owner string
---@return peas.Matrix
local function complete_rows(X, mask, owner)
  local rows, cols = {}, {}
  for i, count in ipairs(mask * matrix.ones(X.cols, 1)) do
    rows[#rows + 1] = count == X.cols and i or nil
  end
  if #rows < 2 then
    local message = "%s: listwise deletion leaves %d of %d rows; try pairwise deletion"
    arguments.fail(message, owner, #rows, X.rows)
  end
  for j = 1, X.cols do
    cols[j] = j
  end
  return X:select(rows, cols)
end

--- Raises an error that names a variable, or else a pair, that has no measure.
---@param S peas.Matrix
---@param counts peas.Matrix the rows that each pair shares
---@param measure string
---@param owner string
local function check_defined(S, counts, measure, owner)
  local fewest, j = counts:diagonal():min()
  if fewest < 2 and (measure ~= "covariance" or fewest < counts:max()) or fewest == 0 then
    local message = "%s: variable %s has %s"
    arguments.fail(message, owner, data.variable(S, j), fewest == 0 and "no value" or "one value")
  elseif measure ~= "covariance" and not S:diagonal():is_finite() then
    local constant = data.variable(S, (select(2, S:diagonal():max())))
    arguments.fail("%s: variable %s is constant, so it has no correlations", owner, constant)
  end
  local shared, i
  shared, i, j = counts:min()
  local cause = shared < math.min(2, fewest) and "are observed together in fewer than two rows"
  if not cause and not S:is_finite() then
    i, j = select(2, S:abs():max())
    cause = measure == "covariance" and "have a covariance that overflows"
      or "have no correlation, since one is constant on the rows that they share"
  end
  if cause then
    local first, second = data.variable(S, math.min(i, j)), data.variable(S, math.max(i, j))
    arguments.fail("%s: variables %s and %s %s", owner, first, second, cause)
  end
end

---@param given peas.Matrix
---@param measure "covariance"|"pearson"|"spearman"|"kendall"
---@param options peas.CovarianceOptions|{ deadline: number? } that is on core.clock
---@param owner string
---@return peas.Estimate? nothing if the deadline has passed
function observations.estimate(given, measure, options, owner)
  local X, mask = arguments.matrix(given, owner .. ": observations"), nil
  -- An infinite value has a rank like any other, so for ranks only NaN is left to find.
  local has_infinite_ranks = (measure == "spearman" or measure == "kendall") and not X:is_finite()
  local checked = has_infinite_ranks and X:at_least(0):at_most(0) or X
  if not checked:is_finite() then
    mask = select(2, data.observed(checked, owner .. ": observations"))
    if not options.missing then
      local message = "%s: observations must be finite, but entry (%d, %d) is NaN; "
        .. 'for missing values, give missing = "pairwise" or "listwise"'
      arguments.fail(message, owner, select(2, mask:min()))
    elseif options.missing == "listwise" then
      X, mask = complete_rows(X, mask, owner), nil
    end
  end
  local S, p = core.pairwise(X, measure, options.deadline), X.cols
  if not S then
    return nil
  end
  local names = given.names and given.names.cols
  S.names = names and { rows = names, cols = names }
  local counts = mask and mask:t() * mask or 0 * matrix.ones(p) + X.rows
  check_defined(S, counts, measure, owner)
  S = measure == "covariance" and S or data.with_diagonal(S, 1)
  local least = mask and observations.deficit(S) or nil
  return {
    S = least and options.repair and observations.repaired(S) or S,
    rows = X,
    samples = p > 1 and (counts:sum() - counts:trace()) / (p * (p - 1)) or counts:sum(),
    least_eigenvalue = least,
  }
end

--- The matrix, and a warning if it is indefinite. The warning has no entries of its own, so that a
--- call such as nearest_correlation(correlation(X, options)) takes it for no options.
---@param estimate peas.Estimate
---@param options peas.CovarianceOptions
---@return peas.Matrix
---@return {message: string, least_eigenvalue: number}?
local function answer(estimate, options)
  local least = estimate.least_eigenvalue
  if not least or options.repair then
    return estimate.S
  end
  local message = INDEFINITE:format(least)
  return estimate.S,
    setmetatable({}, {
      __index = { message = message, least_eigenvalue = least },
      __tostring = function()
        return message
      end,
    })
end

---@class peas.models
local models = {}
observations.models = models

--- The covariance of observations in rows, divided by their number, as the likelihood has it.
---@param X peas.Matrix
---@param options? peas.CovarianceOptions
---@return peas.Matrix
---@return table? warning if the matrix is indefinite
function models.covariance(X, options)
  local checks = { missing = observations.missing, repair = arguments.boolean }
  options = arguments.options(options, checks, "covariance")
  return answer(observations.estimate(X, "covariance", options, "covariance"), options)
end

--- The correlations of observations in rows, as R's `cor` defines them.
---@param X peas.Matrix
---@param options? peas.AssociationOptions
---@return peas.Matrix
---@return table? warning if the matrix is indefinite
function models.correlation(X, options)
  local checks =
    { method = observations.method, missing = observations.missing, repair = arguments.boolean }
  options = arguments.options(options, checks, "correlation")
  local method = options.method or "pearson"
  return answer(observations.estimate(X, method, options, "correlation"), options)
end

return observations
