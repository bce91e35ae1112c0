--- The input of the commands that work on a covariance: that matrix, or observations behind it.
local data = require "peas.models.data"
local input = require "peas.command.input"
local observations = require "peas.models.observations"
local remarks = require "peas.command.remarks"
local square = require "peas.command.input.square"

---@class peas.CovarianceInput: peas.Estimate with `rows` and `samples` only from observations
---@field measure? "covariance"|"pearson"|"spearman"|"kendall"

local covariance = {}

local MEASURES = {
  covariance = "covariances",
  pearson = "Pearson correlations",
  spearman = "Spearman correlations",
  kendall = "Kendall correlations",
}

--- A saved symmetric matrix has mirrored entries that agree to this share of its norm.
local NEARLY_SYMMETRIC = 1e-4

--- Adds the flags that say how observations become a matrix.
---@param command table
---@param ... table further flags of that group
function covariance.configure(command, ...)
  command:group(
    "Observations",
    command:flag("--data", "The file holds observations, one in each row."),
    command
      :option("--correlation", "Work on correlations of this kind.")
      :choices { "pearson", "spearman", "kendall" },
    command
      :option("--missing", "Leave missing cells out pair by pair (the default), or by whole rows.")
      :choices { "pairwise", "listwise" },
    ...
  )
end

--- Adds those flags, and the ones that change the matrix before a likelihood is fitted to it.
---@param command table
function covariance.configure_likelihood(command)
  covariance.configure(
    command,
    command:flag("--standardize --standardise", "Work on correlations."),
    command:negation("--no-standardize --no-standardise", "Work on covariances."),
    command:flag("--repair", "Replace an indefinite matrix by the nearest positive definite one.")
  )
end

--- Refuses flags that need observations when there are none. --method is the solver's flag, but is
--- taken for --correlation if it names one.
---@param args table
function covariance.check_flags(args)
  if args.method ~= "covariance" and MEASURES[args.method] then
    args.correlation, args.method = args.method, nil
  end
  for _, flag in ipairs { "correlation", "missing" } do
    if args[flag] and not args.data then
      error(("--%s %s needs observations; add --data"):format(flag, args[flag]), 0)
    end
  end
  if args.correlation and args.standardize == false then
    error(("--correlation %s gives correlations, and no covariance"):format(args.correlation), 0)
  end
end

--- Warns if the observations are a symmetric matrix, or one triangle of it.
---@param path string
---@param X peas.Matrix
local function check_observations(path, X)
  local full = X.rows == X.cols and X.rows > 1 and X:fill_missing(X:t())
  if full and (full - full:t()):norm() < NEARLY_SYMMETRIC * full:norm() then
    local kind = (full:diagonal() - 1):norm() <= NEARLY_SYMMETRIC and "correlation" or "covariance"
    local message = "%s is symmetric, and looks like a %s matrix rather than observations; "
      .. "if it is one, leave out --data"
    remarks.warn(message:format(remarks.source(path), kind))
  end
end

--- Reads observations, and says which matrix it makes of them.
---@param path string
---@param args table
---@param standardize? boolean what holds unless a flag says otherwise
---@return peas.CovarianceInput
function covariance.estimate(path, args, standardize)
  local X = input.read(path, args, { missing = true })
  remarks.read(path, X)
  check_observations(path, X)
  local is_default = args.standardize == nil and not args.correlation
  standardize = args.standardize or is_default and standardize
  local measure = args.correlation or standardize and "pearson" or "covariance"
  local missing = args.missing or "pairwise"
  local estimate = observations.estimate(X, measure, { missing = missing }, remarks.source(path))
  local line = "working on " .. MEASURES[measure]
  if is_default then
    line = line
      .. (
        standardize and " (--no-standardize keeps the covariances)"
        or " (--standardize gives correlations)"
      )
  end
  if estimate.rows.rows < X.rows then
    line = line .. (" of the %d complete rows"):format(estimate.rows.rows)
  elseif remarks.missing_cells(X) > 0 then
    local deletion = ", by pairwise deletion: two variables share %.1f of the %d rows on average"
    line = line .. deletion:format(estimate.samples, X.rows)
  end
  remarks.add(line)
  estimate.measure = measure
  return estimate
end

--- Reads a covariance or a correlation matrix.
---@param path string
---@param args table
---@param selects? boolean
---@return peas.CovarianceInput
local function read_matrix(path, args, selects)
  local advice = "; for observations, add --data"
  local was_read, S = pcall(square.read, path, args)
  if not was_read then
    error(type(S) == "string" and S:find("missing value") and S .. advice or S, 0)
  end
  remarks.read(path, S)
  if S.rows ~= S.cols then
    local message = "%s is %dx%d, and a covariance is square"
    error(message:format(remarks.source(path), S.rows, S.cols) .. advice, 0)
  end
  if args.standardize then
    local least, i = S:diagonal():min()
    if least <= 0 then
      error(("--standardize: variable %s has no positive variance"):format(data.variable(S, i)), 0)
    end
    S = observations.standardized(data.symmetric(S, remarks.source(path)))
  end
  local least = (args.repair or selects)
    and observations.deficit(data.symmetric(S, remarks.source(path)))
  return { S = S, least_eigenvalue = least }
end

--- Reads the matrix of a likelihood, and repairs it or warns if it is indefinite.
---@param path string
---@param args table
---@param selects? boolean whether the penalty is to be chosen, which prefers correlations
---@return peas.CovarianceInput
function covariance.read(path, args, selects)
  covariance.check_flags(args)
  local read = args.data and covariance.estimate(path, args, selects)
    or read_matrix(path, args, selects)
  if read.least_eigenvalue then
    local finding = "the %smatrix of %s is indefinite: its correlations have the eigenvalue %.3g"
    finding =
      finding:format(args.data and "pairwise " or "", remarks.source(path), read.least_eigenvalue)
    if args.repair then
      read.S = observations.repaired(read.S)
      remarks.add(finding .. "; working on the nearest positive definite matrix")
    else
      remarks.warn(finding .. "; give --repair for the nearest positive definite matrix")
    end
  end
  return read
end

return covariance
