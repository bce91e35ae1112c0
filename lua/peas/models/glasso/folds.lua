--- Splits observations at random into folds, for cross-validating a Gaussian likelihood.
local arguments = require "peas.arguments"
local core = require "peas.core"
local data = require "peas.models.data"
local matrix = require "peas.matrix"
local observations = require "peas.models.observations"

---@class peas.Fold
---@field train peas.Matrix the estimate from the other rows
---@field test peas.Matrix what the fold's own rows give for it
---@field share number of all rows

--- The second moments of the test rows about the means of the training rows, in the units of the
--- estimate. An entry is NaN if no test row has both variables.
---@param train peas.Matrix
---@param test peas.Matrix
---@param standardize boolean
---@return peas.Matrix
local function moments(train, test, standardize)
  local values, mask = data.observed(train, "observations")
  local ones = matrix.ones(train.rows, 1)
  local counts = ones:t() * mask
  local means = (ones:t() * values):quotient(counts)
  local centred = (values - ones * means):hadamard(mask)
  local variances = (ones:t() * centred:hadamard(centred)):quotient(counts)
  ones = matrix.ones(test.rows, 1)
  test = test - ones * means
  test = standardize and test:quotient(ones * variances:map(math.sqrt)) or test
  -- 0 · x is NaN also for the infinite x of a variable that is constant in the training rows.
  values, mask = data.observed(test + 0 * test, "observations")
  return (values:t() * values):sym():quotient((mask:t() * mask):sym())
end

--- The estimate from some rows. Where these say nothing, the variables count as uncorrelated, with
--- the variances of all rows.
---@param rows peas.Matrix
---@param S peas.Matrix the estimate from all rows
---@param measure string
---@return peas.Matrix
local function partial_estimate(rows, S, measure)
  local part = core.pairwise(rows, measure):fill_missing(0)
  for i = 1, S.rows do
    part:set(i, i, measure == "covariance" and part:get(i, i) > 0 and part:get(i, i) or S:get(i, i))
  end
  -- Fewer rows may give an indefinite matrix where all rows do not.
  return not rows:is_finite() and observations.deficit(part) and observations.repaired(part) or part
end

--- Returns a function that makes fold k, so that only one is in memory at a time.
---@param X peas.Matrix observations in rows
---@param S peas.Matrix the estimate from all of them
---@param measure "covariance"|"pearson"|"spearman"|"kendall"
---@param count integer
---@param seed integer
---@return fun(k: integer): peas.Fold
return function(X, S, measure, count, seed)
  local ranked = measure == "spearman" or measure == "kendall"
  local needed = math.max(4, ranked and 2 * count or count)
  if X.rows < needed then
    arguments.fail("glasso_select: %d folds need at least %d rows, got %d", count, needed, X.rows)
  end
  local keys, order, cols = matrix.rand(X.rows, 1, seed), {}, {}
  for i = 1, X.rows do
    order[i] = i
  end
  for j = 1, X.cols do
    cols[j] = j
  end
  table.sort(order, function(a, b)
    return keys[a] < keys[b]
  end)
  return function(k)
    local held, kept = {}, {}
    for place, row in ipairs(order) do
      table.insert((place - 1) % count + 1 == k and held or kept, row)
    end
    held, kept = X:select(held, cols), X:select(kept, cols)
    local train = partial_estimate(kept, S, measure)
    local test = ranked and core.pairwise(held, measure)
      or moments(kept, held, measure == "pearson")
    return { train = train, test = test:fill_missing(train), share = held.rows / X.rows }
  end
end
