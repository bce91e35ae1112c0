--- peas nearcorr FILE
local covariance = require "peas.command.input.covariance"
local model = require "peas.command.model"
local peas = require "peas"
local remarks = require "peas.command.remarks"
local square = require "peas.command.input.square"

--- An estimate of a correlation matrix can have a diagonal that is off by this much.
local DIAGONAL_SLACK = 0.25

--- Each entry divided by the square roots of the diagonal entries in its row and its column.
---@param G peas.Matrix
---@return peas.Matrix
local function rescaled(G)
  local least, i = G:diagonal():min()
  if least <= 0 or least ~= least then
    error(("--rescale needs a positive diagonal, but entry (%d, %d) is %g"):format(i, i, least), 0)
  end
  local roots = G:diagonal():map(math.sqrt)
  local C = G:quotient(roots * roots:t())
  for k = 1, C.rows do
    C:set(k, k, 1)
  end
  C.names = G.names
  return C
end

--- Refuses correlations in percentage points, and warns of any other diagonal that is far from 1.
---@param G peas.Matrix
local function check_diagonal(G)
  local diagonal = G:diagonal():fill_missing(1)
  local distance, i = (diagonal - 1):abs():max()
  if diagonal:min() == 100 and diagonal:max() == 100 then
    error("the diagonal is 100, so these are percentages; give --rescale to divide them by 100", 0)
  elseif distance > DIAGONAL_SLACK then
    local message = "the diagonal of a correlation matrix is 1, but entry (%d, %d) is %g"
    local advice = "; if this is a covariance, give --covariance to keep its variances, "
      .. "or --rescale for its correlations"
    remarks.warn(message:format(i, i, diagonal[i]) .. (diagonal:min() > 0 and advice or ""))
  end
end

---@param command table
local function configure(command)
  command:file("--fixed", "A file with 1 for each entry that must stay, and 0 for the others.")
  command:file("--weights", "A file with the weight of each entry's squared change.")
  command:number("--min-eigenvalue", "The least eigenvalue of the answer's correlations (0).")
  command:mutex(
    command
      :flag(
        "--rescale --standardize",
        "Scale the diagonal to 1 first: for a covariance, or percentage points."
      )
      :target("rescale"),
    command:flag("--covariance", "Repair a covariance, and keep its variances.")
  )
  covariance.configure(command)
end

---@param args table
---@return peas.Matrix
local function read_matrix(args)
  local G = square.read(args.file, args, nil, true)
  remarks.read(args.file, G)
  if G.rows ~= G.cols then
    local message = "%s is %dx%d, and must be square; for observations, add --data"
    error(message:format(remarks.source(args.file), G.rows, G.cols), 0)
  end
  local absent, i = remarks.missing_cells(G:diagonal()), select(2, G:diagonal():min())
  if absent > 0 and absent < G.rows then
    error(("entry (%d, %d) is a missing value, but others on the diagonal are not"):format(i, i), 0)
  elseif G:fill_missing(0):is_finite() and not args.covariance then
    G = args.rescale and rescaled(G) or G
    check_diagonal(G)
  end
  return G
end

---@param args table
---@return table
local function read(args)
  args.standardize = not args.covariance
  covariance.check_flags(args)
  local G = args.data and covariance.estimate(args.file, args).S or read_matrix(args)
  return {
    G = G,
    fixed = args.fixed and square.read(args.fixed, args, G),
    weights = args.weights and square.read(args.weights, args, G),
  }
end

return model.command {
  summary = "Find the nearest correlation matrix, or complete one.",
  file = "A symmetric matrix, in which a missing cell is an unknown correlation.",
  inputs = { "fixed", "weights" },
  configure = configure,
  read = read,
  solve = function(given, args, options)
    options.fixed, options.weights = given.fixed, given.weights
    options.min_eigenvalue, options.covariance = args.min_eigenvalue, args.covariance
    return peas.models.nearest_correlation(given.G, options)
  end,
  describe = function(run)
    local unknown = run.log_determinant and "; the unknown entries give the largest determinant"
      or run.consistent and "; every completion lies on the bound of the eigenvalues"
      or run.consistent == false and "; the known entries are not consistent, and have changed"
    return ("distance: %.10g%s"):format(run.distance, unknown or "")
  end,
  shown = function(run, args)
    local kind = args.covariance and "covariance" or "correlation"
    local title = ("Nearest %s matrix"):format(kind)
    return { { suffix = "matrix", X = run.x, title = title, colorbar = kind } }
  end,
}
