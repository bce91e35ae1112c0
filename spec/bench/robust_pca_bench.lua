-- Robust PCA against rsvd::rrpca, at equal or smaller error.
local comparison = require "spec.bench.comparison"
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local shell = require "spec.support.shell"
local matrix = peas.matrix

harness.title "Robust PCA on 10000x200 of rank 5 with 5% gross errors"
local folder <close> = shell.folder()
local M, L = problems.tall_corrupted(10000, 200)
M:write(folder "M.csv")
L:write(folder "L.csv")
local peer_seconds, peer_error =
  harness.peer("Rscript", comparison.peers .. "rrpca.R", folder "M.csv", folder "L.csv")
local seconds, run = harness.time(3, function()
  return peas.models.robust_pca(M)
end)
assert(run.status == "converged", run.message)
harness.report(
  "times faster than rsvd::rrpca",
  peer_seconds / seconds,
  { at_least = 4 },
  ("%.3g s, %d iterations, gap %.0e; peer %.3g s"):format(
    seconds,
    run.iterations,
    run.gap,
    peer_seconds
  )
)
harness.report(
  "relative error of the low-rank part, against the peer's",
  (run.x - L):norm() / L:norm(),
  { at_most = peer_error }
)
comparison.memory("n = 600", 600 ^ 2, "problems.corrupted(600)", "robust_pca(X)")

harness.title "Robust PCA on 3000x100 of rank 5 with gross errors and noise of size 0.1"
M = problems.tall_corrupted(3000, 100) + 0.1 * matrix.randn(3000, 100, 5)
run = peas.models.robust_pca(M)
local split = peas.models.robust_pca(M, { method = "admm" })
assert(run.status == "converged" and split.status == "converged")
local detail = ("%.3g s, %d iterations; splitting %.3g s"):format(
  run.seconds,
  run.iterations,
  split.seconds
)
harness.report(
  "times faster than splitting",
  split.seconds / run.seconds,
  { at_least = 1.5 },
  detail
)
local noisy = "problems.tall_corrupted(3000, 100) + 0.1 * matrix.randn(3000, 100, 5)"
comparison.memory("3000x100", 3e5, noisy, "robust_pca(X, { tol = 1e-3 })")
