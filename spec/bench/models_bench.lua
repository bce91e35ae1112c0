-- The models against their peers, at equal or better accuracy.
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models

local PEERS = "spec/bench/peers/"

-- Tightens the gap from 1e-8 until the objective is no worse than the peer's, and times that solve.
local function as_accurate(peer_value, solve)
  for digits = 8, 13 do
    local seconds, run = harness.time(3, function()
      return solve(10 ^ -digits)
    end)
    assert(run.status == "converged", run.message)
    if run.value <= peer_value + 1e-13 * math.abs(peer_value) then
      return seconds, ("%.3g s, gap %.0e"):format(seconds, run.gap)
    end
  end
  error("the peer's objective is below the certified bound")
end

local function compare(label, target, solve, peer_seconds, peer_value)
  local seconds, detail = as_accurate(peer_value, solve)
  local outcome = peer_value == math.huge and " (it gave up)" or ""
  harness.report(
    label,
    peer_seconds / seconds,
    target,
    ("%s; peer %.3g s%s"):format(detail, peer_seconds, outcome)
  )
  return peer_seconds / seconds
end

local function agrees(label, value, reference)
  harness.report(label, math.abs(value / reference - 1), { at_most = 1e-8 })
end

harness.title "Graphical lasso on 452 stocks: times faster than the peer"
local stocks = problems.file "covariance/stocks_452.csv"
if stocks then
  local S, product = matrix.read(stocks), 1
  local minima = { { 0.3, 410.9222724475 }, { 0.1, 319.7217752109 }, { 0.02, 253.9163956676 } }
  for _, case in ipairs(minima) do
    local function solve(tol)
      return models.glasso(S, { alpha = case[1], tol = tol })
    end
    local label = "alpha = " .. case[1]
    agrees(label .. ", relative error of the objective", solve().value, case[2])
    product = product
      * compare(
        label .. ", R glasso",
        {},
        solve,
        harness.peer("Rscript", PEERS .. "glasso.R", stocks, case[1])
      )
    compare(
      label .. ", scikit-learn",
      { at_least = 1 },
      solve,
      harness.peer(harness.python, PEERS .. "glasso.py", stocks, case[1])
    )
  end
  harness.report("R glasso, geometric mean", product ^ (1 / 3), { at_least = 3 })
end

harness.title "Nearest correlation matrix"
local folder <close> = shell.folder()
local G = problems.invalid_correlation(500)
G:write(folder "G.csv")
compare("n = 500, times faster than Matrix::nearPD", { at_least = 4 }, function(tol)
  return models.nearest_correlation(G, { tol = tol })
end, harness.peer("Rscript", PEERS .. "nearpd.R", folder "G.csv"))
local distances = {
  high02 = 0.5277904636,
  tec03 = 0.03741667264,
  bhwi01 = 0.1505542206,
  mmb13 = 30.33235704,
  fing97 = 0.04907808083,
  beyu11 = 0.009591118464,
  tyda99r1 = 1.404550724,
  tyda99r2 = 0.7746521502,
  tyda99r3 = 0.6722600392,
  usgs13 = 0.05505105874,
}
if problems.file "correlation/high02.csv" then
  local worst = 0
  for name, distance in pairs(distances) do
    local run =
      models.nearest_correlation(matrix.read(problems.file("correlation/" .. name .. ".csv")))
    worst = math.max(worst, math.abs(run.distance / distance - 1))
  end
  harness.report("Higham and Strabic's ten, worst error of the distance", worst, { at_most = 1e-8 })
end

harness.title "Matrix completion on Jester, 5000x100"
local jester = problems.file "ratings/jester_5000x100.csv"
if jester then
  local M = matrix.read(jester, { missing = true })
  agrees(
    "mu = 300, relative error of the objective",
    models.complete(M, { mu = 300 }).value,
    3802574.132
  )
  agrees(
    "mu = 100, relative error of the objective",
    models.complete(M, { mu = 100 }).value,
    2134691.028
  )
  compare("mu = 100, times faster than soft-impute in NumPy", { at_least = 8 }, function(tol)
    return models.complete(M, { mu = 100, tol = tol })
  end, harness.peer(harness.python, PEERS .. "soft_impute.py", jester, 100))
end

harness.title "Peak memory of a model, in copies of its matrix"
for _, case in ipairs {
  {
    "glasso, n = 600",
    600 ^ 2,
    "models.covariance(matrix.randn(900, 600, 1))",
    "glasso(X, { alpha = 0.02 })",
  },
  {
    "nearest_correlation, n = 600",
    600 ^ 2,
    "10 * problems.invalid_correlation(600)",
    "nearest_correlation(X)",
  },
  {
    "complete, 5000x100",
    5e5,
    "matrix.randn(5000, 100, 1) + 0 / matrix.rand(5000, 100, 2):greater(0.3)",
    "complete(X, { mu = 20 })",
  },
  { "robust_pca, n = 600", 600 ^ 2, "problems.corrupted(600)", "robust_pca(X)" },
} do
  local bytes = harness.memory(([[
    local peas, problems = require "peas", require "spec.bench.problems"
    local matrix, models = peas.matrix, peas.models
    local X = %s
    collectgarbage()
    mark()
    assert(models.%s.status == "converged")]]):format(case[3], case[4]))
  harness.report(case[1], bytes / (8 * case[2]), { at_most = 40 })
end
