--- Matrix completion: its options, the choice of a path, and the run. The parts are in completion/.
local answer = require "peas.models.completion.answer"
local arguments = require "peas.arguments"
local certified = require "peas.models.certified"
local core = require "peas.core"
local dense = require "peas.models.completion.dense"
local factored = require "peas.models.completion.factored"
local merged = require "peas.merged"
local offsets = require "peas.models.completion.offsets"
local selection = require "peas.models.completion.selection"
local solve_checks = require "peas.solve.options"

---@class peas.CompletionOptions: peas.SolveOptions
---@field mu? number chosen on held-out cells by default; 0 fits the observed cells exactly
---@field method? string "factored", or a method of solve for the dense path
---@field center? boolean|"mean"|"rows"|"columns"|"both" true is "mean"
---@field standardize? boolean work on columns of mean 0 and standard deviation 1
---@field keep_observed? boolean the answer has the given values in the observed cells
---@field min_value? number filled cells are raised to this
---@field max_value? number and lowered to this
---@field holdout? number the share of the cells that is held out to choose mu; 0.1 by default
---@field seed? integer of that draw
---@field names? peas.Names for a sparse matrix, which has none of its own

---@class peas.CompletionRun: peas.ModelRun
---@field mu number
---@field u peas.Matrix
---@field s peas.Matrix
---@field v peas.Matrix the part of low rank is u diag(s) vᵀ
---@field predict fun(self: peas.CompletionRun, rows: any, cols: any): peas.Matrix|number
---@field offsets? peas.Offsets with `center`
---@field holdout_error? number if mu was chosen
---@field path? peas.PathPoint[]
---@field norm_bound? "gram"|"lanczos" on the factored path
---@field empty_rows integer[]
---@field empty_cols integer[]
---@field warnings string[]

---@class peas.models
local models = {}

--- The dense path takes fewer iterations, and each costs the same whatever is observed. It is the
--- faster one for a table of up to SMALL cells, or with DENSE_SHARE of them observed.
local SMALL, DENSE_SHARE = 1e4, 0.3
--- With a small mu and hardly enough cells, the factored path can need ten times the iterations of
--- the dense one. It gives way after PATIENT_STEPS, once it has also spent the work of
--- DENSE_ITERATIONS of those, if the dense path fits in about a gigabyte.
local PATIENT_STEPS, DENSE_ITERATIONS, LARGEST_FALLBACK = 1000, 200, 1 << 22
--- An error that is measured on fewer cells is uncertain by more than a tenth of itself.
local FEW_HELD_OUT = 50
local MOST_LISTED = 5

--- The options of solve that the factored path has too.
local SHARED = {
  method = true,
  tol = true,
  max_iter = true,
  max_seconds = true,
  on_iteration = true,
  verbose = true,
  record = true,
}

local centring = arguments.one_of { "mean", "rows", "columns", "both" }

---@type table<string, peas.Check>
local CHECKS = {
  mu = arguments.nonnegative,
  method = function(value, name)
    return value == "factored" and value or solve_checks.method(value, name)
  end,
  center = function(value, name)
    return value == true or value and centring(value, name)
  end,
  standardize = arguments.boolean,
  keep_observed = arguments.boolean,
  min_value = arguments.number,
  max_value = arguments.number,
  holdout = arguments.rule("a number between 0 and 1", function(value)
    return type(value) == "number" and value > 0 and value < 1
  end),
  seed = arguments.integer(0),
  names = arguments.table,
}

--- The observed cells: those of a dense matrix that are not NaN, or those that a sparse one stores.
---@param M any
---@return peas.Sparse
local function observed_cells(M)
  if not core.is_sparse(M) then
    arguments.finite_matrix(arguments.matrix(M, "complete: M"):fill_missing(0), "complete: M")
    return core.thin.observed(M)
  elseif M.count == 0 or M:values():is_finite() then
    return M
  end
  local rows, cols, values = M:triplets()
  local size, k = values:fill_missing(0):abs():max()
  if size == math.huge then
    arguments.fail("complete: M must be finite, but entry (%d, %d) is Inf", rows[k], cols[k])
  end
  return core.thin.observed(values, M)
end

---@param own peas.CompletionOptions
---@param M peas.Data
local function check_together(own, M)
  local least, most = own.min_value or -math.huge, own.max_value or math.huge
  if least > most or least == math.huge or most == -math.huge then
    arguments.fail("complete: no number lies from min_value %g to max_value %g", least, most)
  end
  for side, list in pairs { rows = (own.names or {}).rows, cols = (own.names or {}).cols } do
    if #arguments.table(list, "complete: names." .. side) ~= M[side] then
      arguments.fail("complete: names.%s must have %d entries, got %d", side, M[side], #list)
    end
  end
end

--- Whether to take the factored path. An option that only the methods of solve have asks for those.
---@param observed peas.Sparse
---@param own peas.CompletionOptions
---@param shared peas.SolveOptions
---@return boolean
local function is_factored(observed, own, shared)
  local foreign
  for _, name in ipairs(arguments.keys(shared)) do
    foreign = foreign or not SHARED[name] and name
  end
  for _, column in pairs(shared.record or {}) do
    foreign = foreign or column == "prox_value" and 'record = "prox_value"'
  end
  if own.method == "factored" then
    if foreign then
      arguments.fail('complete: the method "factored" has no option %s', foreign)
    end
    return observed.count > 0
  end
  local size = (observed.rows + 0.0) * observed.cols
  return (own.method or "auto") == "auto"
    and not foreign
    and size > SMALL
    and observed.count > 0
    and observed.count < DENSE_SHARE * size
end

--- The factored path. If it may, it gives way to the dense one, and the better answer is kept.
---@param problem peas.FactoredProblem
---@param build peas.Builder
---@param max_iter? integer in the place of the user's
---@return table fields
---@return peas.LowRank
local function on_factors(problem, build, max_iter)
  local m, n = problem.observed.rows + 0.0, problem.observed.cols
  if build.options.method ~= "factored" and m * n <= LARGEST_FALLBACK then
    problem.budget = { steps = PATIENT_STEPS, work = DENSE_ITERATIONS * m * n * math.min(m, n) }
  end
  local options = merged(build.options, { max_iter = max_iter })
  local fields, low_rank, _, spent = factored.solve(problem, options)
  if spent then
    local later, whole = dense.solve(problem.observed, problem.mu, build:apart())
    if later.gap <= fields.gap or later.status == "converged" then
      return later, whole
    end
    fields.status, fields.message = later.status, later.message
  end
  return fields, low_rank
end

--- Lists the rows or the columns that have no observed cell, and warns of them.
---@param observed peas.Sparse
---@param word "row"|"column"
---@param labels? string[]
---@param warnings string[]
---@return integer[]
local function find_empty(observed, word, labels, warnings)
  local empty, shown = {}, {}
  for i, count in ipairs(offsets.counts(observed, word == "row")) do
    if count == 0 then
      empty[#empty + 1] = i
      shown[#shown + 1] = #empty <= MOST_LISTED and tostring(labels and labels[i] or i) or nil
    end
  end
  if #empty > 0 then
    local message = "%d %s no observed cell, so the data say nothing of %s: %s%s"
    warnings[#warnings + 1] = message:format(
      #empty,
      word .. (#empty == 1 and " has" or "s have"),
      #empty == 1 and "it" or "them",
      table.concat(shown, ", "),
      #empty > #shown and ", ..." or ""
    )
  end
  return empty
end

--- Puts the outcome of the choice of mu into the run.
---@param fields table
---@param chosen peas.Selection
local function report_choice(fields, chosen)
  fields.holdout_error, fields.held_out, fields.path =
    chosen.best.error, chosen.held_out, chosen.path
  if chosen.cut then
    fields.status, fields.message = chosen.cut.status, chosen.cut.message .. " while mu was chosen"
  end
  if chosen.held_out < FEW_HELD_OUT then
    local message = "mu was chosen on only %d held-out cell%s, so it and its error are rough"
    table.insert(
      fields.warnings,
      message:format(chosen.held_out, chosen.held_out > 1 and "s" or "")
    )
  end
end

--- Minimises ½‖observed(X − M)‖² + mu ‖X‖*, or for mu = 0 the nuclear norm over the matrices that
--- keep the observed cells. NaN marks the missing cells of a dense M, and a sparse M stores the
--- observed ones.
---@param M peas.Matrix|peas.Sparse
---@param options? peas.CompletionOptions
---@return peas.CompletionRun
function models.complete(M, options)
  local build, own = certified.begin(options, CHECKS, "complete")
  local shared, observed = build.options, observed_cells(M)
  check_together(own, M)
  local takes_factors = is_factored(observed, own, shared)
  local centred, fitted = offsets.remove(observed, own)
  local setting =
    { began = build.began, unit = observed.count > 0 and factored.unit(centred:values()) }
  local chosen = not own.mu and selection.choose(observed, own, shared, setting) or nil
  local mu, cut = own.mu or chosen.best.mu, chosen and chosen.cut

  local problem = merged(setting, { observed = centred, mu = mu, warm = chosen and chosen.warm })
  local fields, low_rank
  if takes_factors or cut then
    fields, low_rank = on_factors(problem, build, cut and 0)
  else
    shared.method = own.method ~= "factored" and own.method or nil
    fields, low_rank = dense.solve(centred, mu, build:apart())
  end

  local names = own.names or core.is_matrix(M) and M.names or nil
  fields.mu, fields.warnings = mu, {}
  fields.empty_rows = find_empty(observed, "row", names and names.rows, fields.warnings)
  fields.empty_cols = find_empty(observed, "column", names and names.cols, fields.warnings)
  if chosen then
    report_choice(fields, chosen)
  end
  local finish = {
    offsets = fitted,
    min_value = own.min_value,
    max_value = own.max_value,
    kept = (own.keep_observed or mu == 0) and observed or nil,
  }
  local shape = { rows = M.rows, cols = M.cols, names = names }
  return build:finish(answer.run(fields, low_rank, finish, shape))
end

return models
