--- peas glasso FILE [--data] [--alpha A]
local covariance = require "peas.command.input.covariance"
local drawing = require "peas.command.drawing"
local graph = require "peas.command.graph"
local merged = require "peas.merged"
local model = require "peas.command.model"
local network = require "peas.models.network"
local peas = require "peas"
local remarks = require "peas.command.remarks"

local SELECTION_FLAGS = { "samples", "gamma", "criterion", "folds", "seed", "path" }

---@param command table
local function configure(command)
  command:option(
    "--alpha",
    "The penalty: a number, a file with a matrix of them, or a list such as 0.3,0.1,0.03 to choose "
      .. "from. By default it is chosen from 100."
  )
  command:flag("--penalize-diagonal", "Penalise the diagonal too.")
  covariance.configure_likelihood(command)
  command:group(
    "Choosing the penalty",
    command:number("--samples", "The number of observations behind a covariance."),
    command
      :option("--criterion", "The extended BIC (the default), or cross-validation.")
      :choices { "ebic", "cv" },
    command:number("--gamma", "How strongly the extended BIC prefers few edges (0.5)."),
    command:number("--folds", "The folds of the cross-validation (5)."),
    command:number("--seed", "The seed for drawing them (1)."),
    command:file("--path", "Write each penalty with its criterion to this file.")
  )
  graph.configure(command)
end

--- The numbers of a list with commas, or nil if the word is something else.
---@param word string
---@return number[]?
local function list_of(word)
  local numbers = {}
  for entry in word:gmatch("[^,]+") do
    if not tonumber(entry) then
      return nil
    end
    numbers[#numbers + 1] = tonumber(entry)
  end
  return word:find(",") and numbers or nil
end

---@param args table
---@return peas.CovarianceInput|{alpha: number|peas.Matrix|nil}
local function read(args)
  local selects = not args.alpha or list_of(args.alpha) ~= nil
  graph.check_flags(args)
  for _, flag in ipairs(SELECTION_FLAGS) do
    if args[flag] and not selects and flag == "path" then
      error("--path goes with choosing the penalty; leave out --alpha, or give a list", 0)
    elseif args[flag] and not selects then
      remarks.warn(("--%s has no effect, since --alpha gives the penalty"):format(flag))
    end
  end
  local given = covariance.read(args.file, args, selects)
  if selects and not args.data and args.criterion == "cv" then
    error("--criterion cv needs observations; add --data", 0)
  elseif selects and not args.data and not args.samples then
    error("give --alpha, or --samples with the number of observations so that it can be chosen", 0)
  end
  given.alpha = not selects and graph.penalty(args.alpha, args, given.S) or nil
  graph.read_groups(args, given.S)
  return given
end

---@param given peas.CovarianceInput|{alpha: number|peas.Matrix|nil}
---@param args table
---@param options table
---@return peas.NetworkRun
local function solve(given, args, options)
  options.penalize_diagonal = args.penalize_diagonal
  if given.alpha then
    return peas.models.glasso(given.S, merged(options, { alpha = given.alpha }))
  end
  local validates = args.criterion == "cv"
  local run = peas.models.glasso_select(
    given.S,
    merged(options, {
      alphas = args.alpha and list_of(args.alpha),
      samples = args.samples or given.samples,
      gamma = args.gamma,
      exhaustive = (args.path or args.plot) ~= nil,
      criterion = args.criterion,
      folds = args.folds,
      seed = args.seed,
      observations = validates and given.rows or nil,
      missing = validates and "pairwise" or nil,
      correlation = validates and args.correlation or nil,
    })
  )
  -- That the matrix is indefinite comes first, and has been said with its flag.
  for k = given.least_eigenvalue and not args.repair and 2 or 1, #run.warnings do
    local has_edges = network.count(run.x) > 0
    local advice = has_edges and "; --alpha takes a list of penalties"
      or not validates and "; a smaller --gamma keeps more edges"
      or ""
    remarks.warn(run.warnings[k] .. (k == #run.warnings and advice or ""))
  end
  run.warning = nil
  return run
end

---@param run peas.NetworkRun|peas.SelectedRun
---@param args table
---@return string
local function describe(run, args)
  local line = "variables: %d, edges: %d, independent blocks: %d"
  line = line:format(run.x.rows, network.count(run.x), run.blocks)
  if not run.criterion then
    return line
  end
  local how = run.criterion == "cv" and ("%g-fold cross-validation"):format(args.folds or 5)
    or ("the extended BIC with gamma %g and %.0f samples"):format(args.gamma or 0.5, run.samples)
  -- Only a choice of the penalty works on correlations without being told to.
  local is_default = args.data and args.standardize == nil and not args.correlation
  local again = ("--alpha %.10g%s"):format(run.alpha, is_default and " --standardize" or "")
  local choice = ("alpha: %.10g, chosen from %d by %s"):format(run.alpha, #run.alphas, how)
  return ("%s\n%s\nto repeat this fit without the search, give %s"):format(choice, line, again)
end

---@param run peas.NetworkRun|peas.SelectedRun
---@param args table
---@return string
local function source(run, args)
  return ("(graphical lasso%s)"):format(graph.setting("α", run.alpha or args.alpha))
end

return model.command {
  summary = "Estimate a sparse inverse covariance and its network by the graphical lasso.",
  file = "A covariance or correlation matrix; with --data, observations in rows.",
  inputs = { "alpha", "groups" },
  outputs = merged(graph.outputs, { path = "path" }),
  configure = configure,
  read = read,
  solve = solve,
  describe = describe,
  shown = function(run, args)
    return { drawing.precision("matrix", run.x, "Precision matrix " .. source(run, args)) }
  end,
  finish = function(run, args, say)
    if args.network then
      local title = "Partial correlations " .. source(run, args)
      graph.draw(run.partial_correlation, args, { title = title }, say)
    end
  end,
}
