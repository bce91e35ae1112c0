-- Every way to get a run, each on a small problem. A new method or model is one `add`, with a
-- name, the ceilings, the function and its arguments, of which the options come last. In an entry:
--   most    ceilings on the work, a quarter to a half above what it takes
--   methods those that must appear in the trace, in a run that joins stages
--   solves  true if the hooks see several solves, of which the run has the trace of one
local merged = require "peas.merged"
local peas = require "peas"
local programs = require "spec.models.programs"
local shell = require "spec.support.shell"
local fn, matrix, models = peas.fn, peas.matrix, peas.models

local function covariance(samples, seed)
  local X = matrix.randn(samples, 20, seed)
  return (X:t() * X / samples):sym()
end

local S, singular = covariance(40, 1), covariance(10, 2)
local blocks = matrix.block({ { S, 0 * S }, { 0 * S, covariance(40, 3) } }):sym()
local G = (2 * matrix.rand(20, 20, 1) - 1):sym()
local L = matrix.randn(50, 2, 1) * matrix.randn(2, 40, 2)
local corrupted = L + 10 * matrix.rand(50, 40, 3):greater(0.95)
local noisy = corrupted + 0.05 * matrix.randn(50, 40, 4)
local partial = L + 0 / matrix.rand(50, 40, 5):greater(0.5)
local B, weights = matrix.randn(6, 6, 1), 0.2 + matrix.rand(6, 6, 2)
local smooth = fn.distance_sq(B, weights)
local sum = smooth + fn.nuclear(0.3)

local cases = {}

local function add(name, most, call, ...)
  local given = table.pack(...)
  local function solve(options)
    local list = table.move(given, 1, given.n, 1, {})
    list[given.n] = merged(given[given.n], options)
    return call(table.unpack(list, 1, given.n))
  end
  cases[#cases + 1] = { name = name, most = most, solve = solve }
  return cases[#cases]
end

add(
  "auto on one term",
  { iterations = 13 },
  peas.solve,
  smooth,
  0 * B,
  { method = "auto", tol = 1e-4 }
)
add(
  "peas on one term",
  { iterations = 22 },
  peas.solve,
  smooth,
  0 * B,
  { method = "peas", tol = 1e-4 }
)
add(
  "ppa on one term",
  { iterations = 47 },
  peas.solve,
  smooth,
  0 * B,
  { method = "ppa", tol = 1e-4 }
)
add(
  "fista on one term",
  { iterations = 45 },
  peas.solve,
  smooth,
  0 * B,
  { method = "fista", tol = 1e-4 }
)
add(
  "admm on one term",
  { iterations = 12 },
  peas.solve,
  smooth,
  0 * B,
  { method = "admm", tol = 1e-4 }
)
add(
  "ripa on one term",
  { iterations = 70 },
  peas.solve,
  smooth,
  0 * B,
  { method = "ripa", tol = 1e-4 }
)
add(
  "ahpe on one term",
  { iterations = 12 },
  peas.solve,
  smooth,
  0 * B,
  { method = "ahpe", tol = 1e-4 }
)
add(
  "nesterov on one term",
  { iterations = 34 },
  peas.solve,
  smooth,
  0 * B,
  { method = "nesterov", tol = 1e-4 }
)
add(
  "igahd on one term",
  { iterations = 22 },
  peas.solve,
  smooth,
  0 * B,
  { method = "igahd", tol = 1e-4 }
)
add("auto on a sum", { decompositions = 24 }, peas.solve, sum, 0 * B, { method = "auto" })
add("peas on a sum", { decompositions = 80 }, peas.solve, sum, 0 * B, { method = "peas" })
add("ppa on a sum", { decompositions = 334 }, peas.solve, sum, 0 * B, { method = "ppa" })
add("fista on a sum", { decompositions = 138 }, peas.solve, sum, 0 * B, { method = "fista" })
add("admm on a sum", { decompositions = 23 }, peas.solve, sum, 0 * B, { method = "admm" })
add("interior on a sum", { iterations = 30 }, peas.solve, sum, 0 * B, { method = "interior" })
local X = peas.variable(6, 6)
add("a problem of one term", { iterations = 19 }, peas.solve, smooth:at(X), {})

-- x ↦ D (x − 1), where the entries of D run from 1 to the condition number in equal ratios.
local function diagonal(condition)
  local D = matrix.zeros(50, 1)
  for i = 1, #D do
    D:set(i, 1, condition ^ ((i - 1) / (#D - 1)))
  end
  return D
end
local function map(condition)
  local D = diagonal(condition)
  return {
    map = function(x)
      return D:hadamard(x - 1)
    end,
  }
end
local function resolvent(x, step)
  return 1 + (x - 1):quotient(1 + step * diagonal(10))
end
local x = matrix.randn(50, 1, 1)
add("zero by a resolvent", { evaluations = 14 }, peas.zero, { resolvent = resolvent }, x, {})
add("zero at condition 1e2", { evaluations = 420 }, peas.zero, map(1e2), x, {})
add("zero at condition 1e3", { evaluations = 1250 }, peas.zero, map(1e3), x, {})
add("zero at condition 1e4", { evaluations = 3070 }, peas.zero, map(1e4), x, {})

local glasso = models.glasso
add("glasso by descent", { iterations = 6 }, glasso, S, { alpha = 0.05 })
add("glasso by splitting", { decompositions = 22 }, glasso, S, { alpha = 0.05, method = "admm" })
add("glasso in blocks", { iterations = 6 }, glasso, blocks, { alpha = 0.05 })
local staged = add("glasso in stages", { decompositions = 104 }, glasso, singular, { alpha = 1e-3 })
staged.methods = { "bcd", "admm" }
local path = { samples = 40, alphas = { 0.1, 0.05 } }
add("glasso_select", { iterations = 6 }, models.glasso_select, S, path).solves = true
add("latent_glasso", { decompositions = 94 }, models.latent_glasso, S, { alpha = 0.1, beta = 0.5 })
local classes, joint = { S, covariance(40, 4) }, models.joint_glasso
add("group joint_glasso", { decompositions = 50 }, joint, classes, { alpha = 0.1, beta = 0.05 })
add(
  "fused joint_glasso",
  { decompositions = 63 },
  joint,
  classes,
  { alpha = 0.1, beta = 0.05, penalty = "fused" }
)

local nearest, gaps = models.nearest_correlation, S:general():set(1, 2, 0 / 0):set(2, 1, 0 / 0)
add("nearest_correlation", { decompositions = 10 }, nearest, G, {})
add(
  "weighted correlation",
  { decompositions = 13 },
  nearest,
  G,
  { weights = matrix.rand(20, 20, 2):sym() }
)
add("largest determinant", { decompositions = 43 }, nearest, gaps, { covariance = true }).solves =
  true

local rpca = models.robust_pca
add("robust_pca by alm", { decompositions = 43 }, rpca, corrupted, {})
add("robust_pca by splitting", { decompositions = 29 }, rpca, corrupted, { method = "admm" })
add("robust_pca with noise", { decompositions = 110 }, rpca, noisy, {})
local scaled = (matrix.randn(12, 3, 1) + 3) * matrix.diag(matrix.new { 1, 30, 900 })
staged = add("robust_pca in stages", { decompositions = 400 }, rpca, scaled, { max_iter = 120 })
staged.methods = { "alm", "admm" }
add("robust_pca, clipped", { decompositions = 60 }, rpca, corrupted:copy():set(1, 1, 1e9), {})
-- The large entries are of low rank, so that the answer for the clipped matrix is not kept.
local corner = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 }
local large = L:copy():assign(corner, corner, 1e7 * matrix.ones(#corner))
add("robust_pca, unclipped", { decompositions = 227 }, rpca, large, { tol = 1e-5 })

local complete = models.complete
add("dense completion", { decompositions = 63 }, complete, partial, { mu = 1 })
add("dense exact completion", { decompositions = 55 }, complete, partial, { mu = 0 })
add(
  "factored completion",
  { decompositions = 50 },
  complete,
  partial,
  { mu = 1, method = "factored" }
)
add(
  "factored exact completion",
  { decompositions = 115 },
  complete,
  partial,
  { mu = 0, method = "factored" }
)
local choosing = { method = "factored" }
add("completion that chooses mu", { decompositions = 30 }, complete, partial, choosing).solves =
  true

local function sdp(text, options)
  local folder <close> = shell.folder()
  return models.sdp(shell.write(folder "p.dat-s", text), options)
end
add("sdp", { decompositions = 24 }, sdp, programs.small, {})

return cases
