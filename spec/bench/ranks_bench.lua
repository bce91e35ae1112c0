-- Correlations of a long table against SciPy's.
local comparison = require "spec.bench.comparison"
local harness = require "spec.bench.harness"
local peas = require "peas"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models

local ROWS, COLS = 1000000, 20
local folder <close> = shell.folder()
local X = matrix.randn(ROWS, COLS, 1)
X:write(folder "X.npy")

harness.title "Correlations of 1,000,000 rows: times faster than SciPy"
for _, case in ipairs { { "pearson", COLS }, { "spearman", COLS }, { "kendall", 6 } } do
  local method, cols = table.unpack(case)
  local part, label = X:slice(1, ROWS, 1, cols), ("%s, %d columns"):format(method, cols)
  local peer_seconds, peer_sum =
    harness.peer(harness.python, comparison.peers .. "ranks.py", folder "X.npy", method, cols)
  local seconds, R = harness.time(2, function()
    return models.correlation(part, { method = method })
  end)
  local detail = ("%.3g s; peer %.3g s"):format(seconds, peer_seconds)
  harness.report(label, peer_seconds / seconds, { at_least = 1 }, detail)
  comparison.agrees(label .. ", error of the sum", R:sum(), peer_sum)
  local bytes = harness.memory(
    ([[
    local peas = require "peas"
    mark()
    peas.models.correlation(peas.matrix.randn(%d, %d, 1), { method = %q })]]):format(
      ROWS,
      cols,
      method
    )
  )
  harness.report(label .. ", peak memory in copies, with the table", bytes / (8 * ROWS * cols), {})
end
