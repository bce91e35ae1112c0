local count = require "spec.support.count"
local peas = require "peas"
local matrix, models = peas.matrix, peas.models

local function corrupted(m, n, rank, seed)
  local L = matrix.randn(m, rank, seed) * matrix.randn(rank, n, seed + 1)
  local errors = 40 * matrix.rand(m, n, seed + 3) - 20
  return L + matrix.rand(m, n, seed + 2):greater(0.96):hadamard(errors), L
end

local function objective(M, L)
  return L:singular_values():sum()
    + (M - L):fill_missing(0):abs():sum() / math.sqrt(math.max(M.rows, M.cols))
end

describe("the augmented Lagrangian method of robust PCA", function()
  it("recovers tall, wide, symmetric and incomplete matrices by itself", function()
    local G = matrix.randn(80, 2, 1)
    local square = (G * matrix.diag { 1, -1 } * G:t()):sym()
    local spikes = 9 * matrix.rand(80, 80, 2):sym():greater(0.87)
    local holed, whole = corrupted(120, 80, 2, 9)
    for _, case in ipairs {
      { corrupted(301, 70, 2, 1) },
      { corrupted(70, 301, 2, 5) },
      { square + spikes, square },
      { holed + 0 / matrix.rand(120, 80, 20):greater(0.05), whole },
    } do
      local M, L = case[1], case[2]
      local run = models.robust_pca(M)
      assert.same({ "converged", "alm", 2 }, { run.status, run.method, run.rank })
      assert.matrix_near(L, run.low_rank, 1e-7)
      assert.near(objective(M, run.x), run.value, 1e-11 * run.value)
      assert.is_true(run.lower_bound <= objective(M, L) * (1 + 1e-13))
      assert.equal(M.symmetric, run.x.symmetric)
    end
  end)

  it("agrees with ADMM on every shape", function()
    for seed = 1, 12 do
      local M = corrupted(1 + seed * 7 % 23, 1 + seed * 5 % 12, 1, seed)
      local run, other =
        models.robust_pca(M, { method = "alm" }), models.robust_pca(M, { method = "admm" })
      assert.same({ "converged", "converged" }, { run.status, other.status })
      assert.near(objective(M, other.x), objective(M, run.x), 2e-8 * run.value)
      assert.is_true(run.lower_bound <= other.value * (1 + 1e-13))
    end
  end)

  it("solves noisy data by itself, in about as many iterations as ADMM", function()
    -- The second has singular values near the step that the Gram matrix gives only roughly.
    for _, M in ipairs { corrupted(60, 30, 2, 1), 30 * corrupted(200, 20, 1, 2) } do
      M = M + 0.05 * matrix.randn(M.rows, M.cols, 7)
      local run, other = models.robust_pca(M), models.robust_pca(M, { method = "admm" })
      assert.same({ "converged", run.iterations }, { run.status, count(run.trace.method, "alm") })
      assert.is_true(run.iterations < 1.5 * other.iterations)
      assert.near(objective(M, other.x), objective(M, run.x), 2e-8 * run.value)
    end
  end)

  it("hands a badly scaled table to splitting, in one trace", function()
    local M, seen =
      (matrix.randn(12, 5, 1) + 3) * matrix.diag(matrix.new { 1, 10, 100, 1e3, 1e4 }), 0
    local run = models.robust_pca(M, {
      max_iter = 300,
      record = { "decompositions" },
      on_iteration = function(state)
        seen = state.k == seen + 1 and state.k or -1
      end,
    })
    local own = count(run.trace.method, "alm")
    assert.is_true(own > 0 and own < run.iterations)
    assert.same({ "converged", seen, seen }, { run.status, run.iterations, #run.trace.gap - 1 })
    assert.equal(run.decompositions, run.trace.decompositions[seen + 1])
    assert.near(models.robust_pca(M, { method = "admm" }).value, run.value, 2e-8 * run.value)
  end)

  it("records true bounds, and gives a true gap when it is cut short", function()
    local M, L = corrupted(150, 60, 2, 1)
    local least = objective(M, L)
    for _, limit in ipairs { 0, 1, 6, 15 } do
      local values = {}
      local run = models.robust_pca(M, {
        max_iter = limit,
        on_iteration = function(state)
          values[state.k] = objective(M, state.x)
          assert.is_true(state:subgradient(2):abs():max() < 10 / math.sqrt(150))
        end,
      })
      assert.equal("max_iter", run.status)
      assert.near(objective(M, run.x), run.value, 1e-11 * run.value)
      assert.is_true(run.lower_bound < least and run.value <= objective(M, 0 * M) * (1 + 1e-13))
      for k, value in ipairs(values) do
        assert.is_true(value <= run.trace.value[k + 1] * (1 + 1e-11))
      end
    end
  end)
end)
