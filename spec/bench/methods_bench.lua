-- The methods against each other on sums, to a relative duality gap of 1e-8.
local harness = require "spec.bench.harness"
local merged = require "peas.merged"
local peas = require "peas"
local problems = require "spec.bench.problems"
local matrix, models = peas.matrix, peas.models

local methods = {
  { "admm", { method = "admm" } },
  { "admm, fixed step 1", { method = "admm", step = 1, adaptive = false } },
  { "peas, scale-free velocity, step 10", { method = "peas", normalize = true, step = 10 } },
  {
    "peas, scale-free gradient, step 10",
    { method = "peas", feedback = "gradient", normalize = true, step = 10 },
  },
  {
    "peas, scale-free velocity, step 10, adaptive",
    { method = "peas", normalize = true, step = 10, adaptive = true },
  },
  { "peas, published velocity rule, step 1", { method = "peas", step = 1 } },
  { "ppa, fixed step 1", { method = "ppa", step = 1 } },
  { "ppa, fixed step 10", { method = "ppa", step = 10 } },
  { "ppa, fixed step 100", { method = "ppa", step = 100 } },
  { "fista with restart", { method = "fista", restart = true }, needs_gradient = true },
}

local function compare(title, model, X, own, has_gradient)
  harness.title(title .. ": time as a multiple of admm's")
  local unit
  for _, method in ipairs(methods) do
    local options = merged({ max_seconds = 10 }, own, method[2])
    if has_gradient or not method.needs_gradient then
      local seconds, run = harness.time(unit and 1 or 3, function()
        return model(X, options)
      end)
      unit = unit or seconds
      local detail = "%.2f s, %d iterations, %d decompositions, %d CG products, %s"
      harness.report(
        method[1],
        seconds / unit,
        {},
        detail:format(seconds, run.iterations, run.decompositions, run.products, run.status)
      )
    end
  end
end

local stocks, jester =
  problems.file "covariance/stocks_452.csv", problems.file "ratings/jester_5000x100.csv"
if stocks then
  compare(
    "Graphical lasso, stocks, alpha = 0.1",
    models.glasso,
    matrix.read(stocks),
    { alpha = 0.1 },
    true
  )
end
compare(
  "Graphical lasso, 5 samples in 60 variables, alpha = 0.001",
  models.glasso,
  models.covariance(matrix.randn(5, 60, 1)),
  { alpha = 0.001 },
  true
)
compare(
  "Nearest correlation, n = 500",
  models.nearest_correlation,
  problems.invalid_correlation(500),
  {}
)
if jester then
  compare(
    "Completion, Jester, mu = 100",
    models.complete,
    matrix.read(jester, { missing = true }),
    { mu = 100 },
    true
  )
end
compare("Robust PCA, n = 500", models.robust_pca, problems.corrupted(500), {})
