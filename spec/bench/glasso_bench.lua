-- The graphical lasso against its peers, at equal or better accuracy.
local comparison = require "spec.bench.comparison"
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models
local agrees, compare, PEERS = comparison.agrees, comparison.compare, comparison.peers

local folder <close> = shell.folder()

local function solver(S, alpha)
  return function(tol)
    return models.glasso(S, { alpha = alpha, tol = tol })
  end
end

local function saved(name, S)
  S:write(folder(name))
  return folder(name)
end

harness.title "Graphical lasso: times faster than R's glasso"
harness.peer("Rscript", PEERS .. "leukaemia.R", 10000, folder "genes.csv")
local genes = matrix.read(folder "genes.csv")
local leukaemia = saved("leukaemia.csv", models.correlation(genes:slice(1, genes.rows, 1, 1000)))
local chain = saved("chain.csv", models.correlation(problems.chain(2000, 1000)))
local stocks = problems.file "covariance/stocks_452.csv"
local rows = {
  { "452 stocks", stocks, 0.3, minimum = 410.9222724475 },
  { "452 stocks", stocks, 0.1, minimum = 319.7217752109 },
  { "452 stocks", stocks, 0.02, minimum = 253.9163956676, slow = true },
  { "1000 genes", leukaemia, 0.6 },
  { "1000 genes", leukaemia, 0.3, slow = true },
  { "chain of 2000", chain, 0.15, target = 200, slow = true },
}
rows = stocks and rows or { table.unpack(rows, 4) }
local product, compared = 1, 0
for _, row in ipairs(rows) do
  local solve = solver(matrix.read(row[2]), row[3])
  row.label = ("%s, alpha = %g"):format(row[1], row[3])
  if row.slow and not harness.flag "--slow" then
    harness.report(row.label .. ", seconds", (harness.time(3, solve)), {})
  else
    local seconds, value = harness.peer("Rscript", PEERS .. "glasso.R", row[2], row[3])
    product = product * compare(row.label, { at_least = row.target or 30 }, solve, seconds, value)
    compared = compared + 1
  end
end
harness.report(
  ("geometric mean of %d"):format(compared),
  product ^ (1 / compared),
  { at_least = 60 }
)

harness.title "A dense and ill-conditioned answer: 300 genes at alpha = 0.01"
local few, times = models.correlation(genes:slice(1, genes.rows, 1, 300)), {}
for _, method in ipairs { "auto", "admm" } do
  times[method] = harness.time(2, function()
    return models.glasso(few, { alpha = 0.01, method = method })
  end)
end
local both = ("%.3g s and %.3g s"):format(times.auto, times.admm)
harness.report("auto over splitting", times.auto / times.admm, { at_most = 1.3 }, both)

harness.title "The stocks against known minima, and times faster than scikit-learn"
for _, row in ipairs(rows) do
  if row.minimum then
    local solve = solver(matrix.read(stocks), row[3])
    agrees(row.label .. ", error of the objective", solve().value, row.minimum)
    compare(
      row.label,
      { at_least = 1 },
      solve,
      harness.peer(harness.python, PEERS .. "glasso.py", stocks, row[3])
    )
  end
end

harness.title "Graphical lasso: memory"
for _, row in ipairs(rows) do
  local call = ("glasso(X, { alpha = %g })"):format(row[3])
  comparison.memory(
    row.label,
    matrix.read(row[2]).rows ^ 2,
    ("matrix.read(%q)"):format(row[2]),
    call,
    { at_most = 8 }
  )
end
comparison.memory(
  "dense, n = 600",
  600 ^ 2,
  "models.covariance(matrix.randn(900, 600, 1))",
  "glasso(X, { alpha = 0.02 })",
  { at_most = 8 }
)

harness.title "Graphical lasso on 10,000 genes at alpha = 0.8"
local run = models.glasso(models.correlation(genes), { alpha = 0.8, verbose = true })
assert(run.status == "converged", run.message)
harness.report("seconds", run.seconds, {}, ("%d blocks, gap %.0e"):format(run.blocks, run.gap))
