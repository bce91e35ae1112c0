--- peas complete FILE [--mu M] [--triples] [--predict PAIRS]
local Predictions = require "peas.command.predictions"
local data = require "peas.models.data"
local input = require "peas.command.input"
local merged = require "peas.merged"
local model = require "peas.command.model"
local offsets = require "peas.models.completion.offsets"
local peas = require "peas"
local remarks = require "peas.command.remarks"

--- A table is written whole up to the size that the reader takes back. Only a small one is formed
--- just to be shown.
local MOST_WRITTEN, MOST_SHOWN = 1 << 28, 1 << 20
--- Units seem mixed beyond this ratio of standard deviations, in columns of more than a few cells.
local MIXED_UNITS, FEW_CELLS = 10, 5

---@param command table
local function configure(command)
  command:number(
    "--mu",
    "The weight of the nuclear norm; 0 fits the observed cells exactly. "
      .. "By default it is chosen on held-out cells."
  )
  command:number("--holdout", "The share of the cells that is held out to choose mu (0.1).")
  command:number("--seed", "The seed for drawing those cells (1).")
  command:flag("--center --centre", "Take the mean off first, and add it to the answer.")
  command
    :option("--center-by --centre-by", "Do so with the means of the rows, the columns or both.")
    :choices { "rows", "columns", "both" }
  command:flag("--standardize --standardise", "Work on columns of mean 0 and deviation 1.")
  command:negation(
    "--no-standardize --no-standardise",
    "The columns share a unit, whatever their spread."
  )
  command:flag("--keep-observed", "Leave the observed cells as they are in the answer.")
  command:number("--min-value", "Raise filled cells to this.")
  command:number("--max-value", "Lower filled cells to this.")
  command:flag("--triples", "Each line holds a row's label, a column's label and a value.")
  command:negation("--no-triples", "The file is a full table.")
  command
    :file("--predict", "Answer with the values at the pairs of labels in this file.")
    :action(function(args, _, path)
      -- Predictions are of no use in part, so they go to standard output unless a file is named.
      args.predict, args.out = path, args.out or "-"
    end)
end

--- Warns if the columns of a full table seem to be in different units.
---@param M peas.Matrix
local function check_units(M)
  local observed = require("peas.core").thin.observed(M)
  if observed.count == 0 or not observed:values():is_finite() then
    return
  end
  local counted = offsets.counts(observed, false):greater(FEW_CELLS):t()
  local deviations = offsets.deviations(observed):hadamard(counted)
  local most, wide = deviations:max()
  local least, narrow = (deviations + most * (1 - deviations:greater(0))):min()
  if most > MIXED_UNITS * least then
    local message = "the standard deviation of column %s is %.3g, and that of column %s only %.3g; "
      .. "if they are in different units, give --standardize, or the wide columns decide the fit"
    remarks.warn(message:format(data.variable(M, wide), most, data.variable(M, narrow), least))
  end
end

---@param M peas.Data
---@param args table
---@param options table
---@return peas.CompletionRun
local function solve(M, args, options)
  local size = (M.rows + 0.0) * M.cols
  local predictions = args.predict and Predictions.read(args, M, args.names or M.names or {})
  if args.out and not predictions and size > (args.max_entries or MOST_WRITTEN) then
    local message = "the %dx%d table is too large to write: give --predict with the wanted cells"
    error(message:format(M.rows, M.cols), 0)
  end
  if remarks.missing_cells(M) == 0 then
    local message = "no cell of %s is missing, so there is nothing to fill in; "
      .. "if a mark such as -999 or 0 stands for a missing cell, name it with --na"
    remarks.warn(message:format(remarks.source(args.file)))
  end
  if args.standardize == nil and peas.matrix.is_matrix(M) then
    check_units(M)
  end
  options = merged(options, {
    mu = args.mu,
    holdout = args.holdout,
    seed = args.seed,
    center = args.center_by or args.center,
    standardize = args.standardize,
    keep_observed = args.keep_observed,
    min_value = args.min_value,
    max_value = args.max_value,
    names = args.names,
  })
  local run = peas.models.complete(M, options)
  for _, warning in ipairs(run.warnings) do
    input.warn(warning)
  end
  if predictions then
    run.x = predictions:fill(run, options)
  elseif not args.out and peas.matrix.is_sparse(M) and size > MOST_SHOWN then
    local message = "the %dx%d table was not formed: give --out for all of it, or --predict"
    run.x = message:format(M.rows, M.cols)
  end
  return run
end

return model.command {
  summary = "Fill in the missing cells of a matrix with a low-rank estimate.",
  file = "A matrix with missing cells (empty, NA or NaN), or a list of the observed ones.",
  inputs = { "predict" },
  configure = configure,
  read = function(args)
    local M, names = input.read(
      args.file,
      args,
      { missing = true, sparse = true, implicit_zeros = false },
      { triples = false }
    )
    args.names = names
    return M
  end,
  solve = solve,
  shown = function(run)
    local title = ("Completed matrix (rank %d)"):format(run.rank)
    return {
      peas.matrix.is_matrix(run.x) and { suffix = "matrix", X = run.x, title = title } or nil,
    }
  end,
  describe = function(run, args)
    local message = "\nmu: %.6g, chosen on %d held-out cells, with a root mean square error of %.4g"
    local choice = run.holdout_error and message:format(run.mu, run.held_out, run.holdout_error)
    local unit = choice and args.standardize and " standard deviations"
    return ("rank: %d%s%s"):format(run.rank, choice or "", unit or "")
  end,
}
