--- Chooses the penalty of the graphical lasso along a path, by the extended BIC (Foygel and Drton,
--- 2010) or by cross-validation.
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local defer = require("peas.run").defer
local folds = require "peas.models.glasso.folds"
local matrix = require "peas.matrix"
local observations = require "peas.models.observations"
local penalty_path = require "peas.models.glasso.path"

---@class peas.SelectOptions: peas.SolveOptions, peas.CovarianceOptions
---@field samples? number the count of the observations behind S
---@field gamma? number 0.5 unless given; 0 gives the ordinary BIC
---@field alphas? number[]|peas.Matrix the penalties to try
---@field criterion? "ebic"|"cv"
---@field folds? integer 5 unless given
---@field seed? integer of the folds; 1 unless given
---@field observations? peas.Matrix those behind S, if they are not the first argument
---@field correlation? "pearson"|"spearman"|"kendall" of the observations
---@field standardize? boolean false works on their covariance
---@field exhaustive? boolean solve for every penalty at once, also those that cannot win
---@field penalize_diagonal? boolean

---@class peas.SelectedRun: peas.NetworkRun
---@field alpha number
---@field criterion "ebic"|"cv"
---@field samples number
---@field alphas number[] the penalties that it is chosen from
---@field warnings string[] which `warning` joins
---@field path peas.Trace the columns alpha, criterion and edges, from the largest penalty down

---@class peas.models
local models = {}

local OWNER = "glasso_select"
--- The default path has this many penalties, and ends at this share of the first.
local PATH_LENGTH, PATH_END = 100, 0.01
--- Mirrored entries of a covariance agree far better than this share of its norm.
local ASYMMETRIC = 0.01

--- A list of penalties, as the distinct ones in descending order.
---@type peas.Check
local function check_alphas(given, name)
  local alphas, seen = {}, {}
  local is_vector = matrix.is_matrix(given) and math.min(given.rows, given.cols) == 1
  for i = 1, math.max(1, #(is_vector and given or arguments.table(given, name))) do
    local alpha = arguments.nonnegative(given[i], ("%s[%d]"):format(name, i))
    alphas[#alphas + 1], seen[alpha] = not seen[alpha] and alpha or nil, true
  end
  table.sort(alphas, function(a, b)
    return a > b
  end)
  return alphas
end

local own_options = {
  samples = arguments.at_least(2),
  gamma = arguments.nonnegative,
  alphas = check_alphas,
  criterion = arguments.one_of { "ebic", "cv" },
  folds = arguments.integer(2),
  seed = arguments.integer(0),
  observations = arguments.matrix,
  correlation = observations.method,
  missing = observations.missing,
  standardize = arguments.boolean,
  repair = arguments.boolean,
  exhaustive = arguments.boolean,
  penalize_diagonal = arguments.boolean,
  method = arguments.string,
}

--- From the least penalty that leaves no edge, down in equal ratios.
---@param S peas.Matrix
---@return number[]
local function default_alphas(S)
  local largest, alphas = data.with_diagonal(S:abs(), 0):max(), {}
  for i = 1, largest > 0 and PATH_LENGTH or 1 do
    alphas[i] = largest * PATH_END ^ ((i - 1) / (PATH_LENGTH - 1))
  end
  return alphas
end

--- The matrix to work on, with what is known of the observations behind it.
---@param given any a covariance, or observations
---@param own peas.SelectOptions
---@param deadline? number on core.clock
---@return peas.Estimate? nothing if that passes
---@return string? measure
local function read(given, own, deadline)
  local X, standardize = own.observations, own.standardize ~= false
  local is_square = arguments.matrix(given, OWNER .. ": S").rows == given.cols
  if X then
    given = data.symmetric(given, OWNER .. ": S")
    arguments.shaped(X, OWNER .. ": observations", X.rows, given.cols)
    standardize = (given:diagonal() - 1):abs():max() <= 2 ^ -40
  elseif is_square and (own.samples or (given - given:t()):norm() <= ASYMMETRIC * given:norm()) then
    if own.criterion == "cv" or own.missing or own.correlation then
      local option = own.criterion == "cv" and "cross-validation" or "missing or correlation"
      arguments.fail("%s: %s needs the observations, and S is a covariance", OWNER, option)
    elseif not own.samples then
      arguments.fail("%s: give samples, the number of observations behind S", OWNER)
    end
    local S = data.symmetric(given, OWNER .. ": S")
    return { S = S, least_eigenvalue = observations.deficit(S) }
  end
  if not standardize and (own.correlation or "pearson") ~= "pearson" then
    arguments.fail("%s: rank correlations have no covariance, and must be standardized", OWNER)
  end
  local measure = own.correlation or standardize and "pearson" or "covariance"
  local options = { missing = own.missing, deadline = deadline }
  local estimate = observations.estimate(X or given, measure, options, OWNER)
  if X and estimate then
    estimate.S, estimate.least_eigenvalue = given, observations.deficit(given)
  end
  return estimate, measure
end

--- What should make a user doubt the choice.
---@param found peas.Search
---@param ending? peas.ModelRun
---@param least_eigenvalue? number
---@return string[]
local function doubts(found, ending, least_eigenvalue)
  local list, place, path, last = {}, found.place, found.path, #found.path.alpha
  if least_eigenvalue then
    local doubt = "the matrix is indefinite (its correlations have the eigenvalue %.3g), "
      .. "which favours small penalties unless it is repaired"
    list[1] = doubt:format(least_eigenvalue)
  end
  if ending and ending.reason then
    list[#list + 1] = ("the path ends early, with no solution at alpha = %.4g"):format(ending.alpha)
  end
  if last > 1 and place == last then
    list[#list + 1] = "the choice is at the end of the path"
      .. (ending and "" or ", so a smaller alpha may be better")
  elseif last > 1 and place == 1 then
    list[#list + 1] = "the choice is at the upper end of the path, "
      .. (path.edges[1] == 0 and "where there is no edge" or "so a larger alpha may be better")
  end
  return list
end

--- Scores the penalties on held-out rows, and solves for them on all rows. If a limit ends the
--- folds, only their best penalty is solved for.
---@param estimate peas.Estimate
---@param measure string
---@param alphas number[]
---@param own peas.SelectOptions
---@param build peas.Builder
---@return peas.Search
---@return peas.ModelRun? the run that has ended the folds
local function validated(estimate, measure, alphas, own, build)
  local count = own.folds or 5
  local fold_of = folds(estimate.rows, estimate.S, measure, count, own.seed or 1)
  local scores, ending = penalty_path.cross_validate(fold_of, count, alphas, build)
  alphas = table.move(alphas, 1, math.max(1, #scores), 1, {})
  if ending and not ending.reason and scores[1] then
    local least, place = matrix.new(scores):min()
    alphas, scores, build = { alphas[place] }, { least }, build:afterwards()
  end
  local function held_out(i)
    return scores[i] or math.huge
  end
  return penalty_path.search(estimate.S, alphas, { of = held_out }, build), ending
end

--- The graphical lasso at the best penalty of a path. The first argument is a covariance, with the
--- option `samples`, or observations in rows, whose correlations are then used.
---@param given peas.Matrix
---@param options peas.SelectOptions
---@return peas.SelectedRun
function models.glasso_select(given, options)
  local build, own = certified.begin(options, own_options, OWNER)
  local limit = build.options.max_seconds
  local estimate, measure = read(given, own, limit and build.began + limit)
  if not estimate then
    local message = "the time limit was reached before the correlations were known"
    return build:finish(
      certified.unstarted { status = "max_seconds", message = message, warnings = {} }
    )
  end
  if estimate.least_eigenvalue and own.repair then
    estimate.S, estimate.least_eigenvalue = observations.repaired(estimate.S), nil
  end
  local S, n = estimate.S, own.samples or estimate.samples
  local alphas = own.alphas or default_alphas(S)
  build.options.penalize_diagonal = own.penalize_diagonal

  local found, ending
  if own.criterion == "cv" then
    found, ending = validated(estimate, measure, alphas, own, build)
  else
    local criterion = penalty_path.ebic(S, n, own.gamma or 0.5, not estimate.least_eigenvalue)
    found = penalty_path.search(S, alphas, criterion, build, own.exhaustive)
  end
  ending = ending and not ending.reason and ending or found.ending or ending

  local run = found.best or found.ending --[[@as peas.SelectedRun]]
  run.warnings = {}
  if found.best and ending and not ending.reason then
    local message = "%s at alpha = %.4g; this is the best so far"
    run.status, run.message = ending.status, message:format(ending.message, ending.alpha)
  elseif found.best then
    run.warnings = doubts(found, ending, estimate.least_eigenvalue)
    run.warning = run.warnings[1] and table.concat(run.warnings, "; ")
  end
  run.criterion, run.samples, run.alphas = own.criterion or "ebic", n, alphas
  return build:finish(defer(run, { path = found.finish }))
end

return models
