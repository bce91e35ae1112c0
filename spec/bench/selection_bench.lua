-- The choice of the graphical lasso's penalty against qgraph's EBICglasso, and correlations against
-- R's cor.
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models

local PEERS = "spec/bench/peers/"
local folder <close> = shell.folder()

-- Reports how well peas agrees with EBICglasso, and returns the seconds of that and of peas.
local function compare(label, S, samples)
  S:write(folder "S.csv")
  local peer_seconds, peer_alpha =
    harness.peer("Rscript", PEERS .. "ebicglasso.R", folder "S.csv", samples, folder "network.csv")
  local seconds, run = harness.time(3, function()
    return models.glasso_select(S, { samples = samples })
  end)
  assert(run.status == "converged", run.message)
  local theirs = matrix.read(folder "network.csv", { header = false, row_names = false })
  local ours = run.partial_correlation - matrix.eye(S.rows)
  local differing = (ours:abs():greater(0) - theirs:abs():greater(0)):abs():sum() / 2
  local chosen = ("alpha %.5g; peer %.5g"):format(run.alpha, peer_alpha)
  local edges = ("%d edges, %d in one network only"):format(#run.edges, differing)
  local error_of_alpha = math.abs(run.alpha / peer_alpha - 1)
  harness.report(label .. ", relative error of alpha", error_of_alpha, { at_most = 1e-9 }, chosen)
  harness.report(
    label .. ", largest error of a weight",
    (ours - theirs):abs():max(),
    { at_most = 2e-3 },
    edges
  )
  return peer_seconds, seconds
end

harness.title "R's data sets: agreement with cor and with EBICglasso"
for _, name in ipairs { "mtcars", "swiss", "state.x77", "attitude", "airquality" } do
  local samples = harness.peer("Rscript", PEERS .. "correlations.R", name, folder.path)
  local function read(file)
    return matrix.read(
      folder(file .. ".csv"),
      { missing = true, header = false, row_names = false }
    )
  end
  local X, worst = read "data", 0
  for _, method in ipairs { "pearson", "spearman", "kendall" } do
    for _, missing in ipairs { "pairwise", "listwise" } do
      local R = models.correlation(X, { method = method, missing = missing })
      worst = math.max(worst, ((R - read(method .. "_" .. missing)):abs():max()))
    end
  end
  harness.report(name .. ", largest error of six correlations", worst, { at_most = 1e-14 })
  compare(name, models.correlation(X, { missing = "pairwise" }), samples)
end

harness.title "Selection at 100 variables"
local chain = matrix.eye(100):general()
for i = 2, 100 do
  chain:set(i, i - 1, -0.5)
end
local cases =
  { { "a made-up chain", models.correlation(chain:solve(matrix.randn(100, 500, 1)):t()), 500 } }
local stocks = problems.file "covariance/stocks_452.csv"
cases[2] = stocks and { "100 stocks", matrix.read(stocks):slice(1, 100, 1, 100), 1257 }
for _, case in ipairs(cases) do
  local label, S, samples = table.unpack(case)
  local peer_seconds, seconds = compare(label, S, samples)
  local detail = ("%.3g s; peer %.3g s"):format(seconds, peer_seconds)
  harness.report(
    label .. ", times faster than EBICglasso",
    peer_seconds / seconds,
    { at_least = 10 },
    detail
  )
  seconds = harness.time(3, function()
    return models.glasso_select(S, { samples = samples, exhaustive = true })
  end)
  harness.report(
    label .. ", the same with the whole path",
    peer_seconds / seconds,
    {},
    ("%.3g s"):format(seconds)
  )
end

harness.title "Selection with more variables than rows"
local tissue = problems.file "tables/tissue_189x300.csv"
if tissue then
  local X = matrix.read(tissue)
  local run = models.glasso_select(X)
  harness.report("189x300, seconds", run.seconds, {})
  local whole = models.glasso_select(X, { exhaustive = true })
  assert(run.status == "converged" and run.alpha == whole.alpha)
  local detail = ("%.3g s"):format(whole.seconds)
  harness.report(
    "times faster than the whole path",
    whole.seconds / run.seconds,
    { at_least = 5 },
    detail
  )
end
local wide = models.glasso_select(problems.chain(2000, 200))
assert(wide.status == "converged", wide.message)
harness.report("a chain, 200x2000, seconds", wide.seconds, {}, ("%d edges"):format(#wide.edges))
