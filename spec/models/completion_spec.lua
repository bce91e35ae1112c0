local fails = require "spec.support.fails"
local peas = require "peas"
local matrix, models = peas.matrix, peas.models

local NaN = 0 / 0

local function planted(m, n, rank)
  return matrix.randn(m, rank, 1) * matrix.randn(rank, n, 2)
end

-- Keeps a share of the cells, and puts NaN in the others.
local function sample(M, share, seed)
  return M + 0 / (1 - matrix.rand(M.rows, M.cols, seed or 3):greater(share))
end

local function noisy(m, n, share)
  return sample(planted(m, n, 2) + 0.3 * matrix.randn(m, n, 4), share)
end

local function as_sparse(M)
  local rows, cols, values = {}, {}, {}
  for i, row in ipairs(M:totable()) do
    for j, value in ipairs(row) do
      if value == value then
        rows[#rows + 1], cols[#cols + 1], values[#values + 1] = i, j, value
      end
    end
  end
  return matrix.sparse(M.rows, M.cols, rows, cols, values)
end

local function objective(X, M, mu)
  return (M - X):fill_missing(0):norm() ^ 2 / 2 + mu * X:singular_values():sum()
end

-- The answer is a fixed point of filling in and shrinking, by a plain SVD.
local function assert_optimal(run, M, mu)
  assert.equal("converged", run.status)
  local U, s, V = M:fill_missing(run.x):svd()
  local shrunk = U * matrix.diag((s - mu):at_least(0)) * V:t()
  assert.is_true((shrunk - run.x):norm() <= 1e-4 * run.x:norm())
  assert.near(objective(run.x, M, mu), run.value, 1e-11 * run.value)
end

describe("completion on factors", function()
  it("agrees with the dense path on random shapes, densities and weights", function()
    for seed = 1, 24 do
      local draws = matrix.rand(4, 1, seed)
      local m, n = 1 + math.floor(40 * draws[1] ^ 2), 1 + math.floor(40 * draws[2])
      local M = sample(planted(m, n, 3) + 0.2 * matrix.randn(m, n, seed), 0.15 + draws[3], seed)
      local mu = seed % 6 == 0 and 0 or 10 ^ (1 - 2 * draws[4])
      local run = models.complete(M, { mu = mu, method = "factored" })
      local reference = models.complete(M, { mu = mu, method = "admm", tol = 1e-10 })
      assert.same({ "converged", "converged" }, { run.status, reference.status })
      assert.near(reference.value, run.value, 1.1e-8 * run.value)
      assert.is_true(run.lower_bound <= reference.value * (1 + 1e-13))
    end
  end)

  it("is taken for a mostly missing table, dense or sparse, unless a method is named", function()
    local M = noisy(130, 90, 0.15)
    for _, given in ipairs { M, as_sparse(M) } do
      local run = models.complete(given, { mu = 2 })
      assert.same({ "factored", "gram" }, { run.method, run.norm_bound })
      assert.is_nil(rawget(run, "x"))
      assert_optimal(run, M, 2)
    end
    assert.equal("admm", models.complete(as_sparse(M), { mu = 2, method = "admm" }).method)
    assert.is_not.equal("factored", models.complete(M, { mu = 2, step = 2, max_iter = 1 }).method)
    fails("has no option step", models.complete, M, { mu = 2, method = "factored", step = 2 })
  end)

  it("gives way to the dense path where it is slow", function()
    local M, steps = sample(matrix.randn(20, 510, 1), 0.05), 0
    local run = models.complete(M, {
      mu = 0.002,
      on_iteration = function(state)
        steps = steps + (state.method == "factored" and 1 or 0)
      end,
    })
    assert.is_true(steps >= 1000 and run.method ~= "factored")
    assert.equal("converged", run.status)
    assert.near(objective(run.x, M, 0.002), run.value, 1e-9 * run.value)
  end)

  it("solves at any scale", function()
    local M = noisy(30, 40, 0.4)
    local X = models.complete(M, { mu = 1, method = "factored" }).x
    for _, scale in ipairs { 1e-200, 1e-8, 1e8, 1e200 } do
      local run = models.complete(scale * M, { mu = scale, method = "factored" })
      assert.equal("converged", run.status)
      assert.matrix_near(X, run.x / scale, 1e-4)
    end
  end)

  it("finds many equal singular values, and blocks that share no cell", function()
    local M = 3 * matrix.eye(40):general() + 0 / matrix.eye(40)
    local run = models.complete(M, { mu = 1, method = "factored" })
    assert.equal("converged", run.status)
    assert.near(40 * (0.5 + 2), run.value, 1e-6)
    M = matrix.block { { 100 * noisy(12, 9, 0.7), NaN }, { NaN, noisy(20, 30, 0.5) } }
    assert_optimal(models.complete(M, { mu = 1, method = "factored" }), M, 1)
  end)

  it("gives 0 for a large mu, for zeros and for no data", function()
    for _, S in ipairs {
      as_sparse(noisy(200, 100, 0.02)),
      matrix.sparse(200, 100, { 1, 5 }, { 2, 2 }, 0),
      matrix.sparse(200, 100, {}, {}, {}),
    } do
      local run = models.complete(S, { mu = 1e300 })
      assert.same({ "converged", 0, 0 }, { run.status, run.rank, run.x:norm() })
      assert.equal(0, (run.u * matrix.diag(run.s) * run.v:t()):norm())
    end
  end)

  it("certifies a table whose short side is too long for the Gram matrix", function()
    -- Copies of one block on the diagonal have its answer, and a multiple of its value.
    local M = noisy(12, 10, 0.8)
    local rows, cols, values = as_sparse(M):triplets()
    local S = matrix.sparse(
      3000,
      2500,
      matrix.block { { rows }, { rows + 1500 }, { rows + 2988 } },
      matrix.block { { cols }, { cols + 700 }, { cols + 2490 } },
      matrix.block { { values }, { values }, { values } }
    )
    local run, minimum = models.complete(S, { mu = 2 }), 3 * models.complete(M, { mu = 2 }).value
    assert.same({ "converged", "lanczos" }, { run.status, run.norm_bound })
    assert.near(minimum, run.value, 2e-8 * minimum)
  end)

  it("keeps a true gap in every row of the trace, and when it ends early", function()
    local M = noisy(60, 50, 0.3)
    local minimum = models.complete(M, { mu = 1, method = "admm", tol = 1e-12 }).value
    for status, options in pairs {
      max_iter = { max_iter = 12 },
      max_seconds = { max_seconds = 0 },
      stopped = {
        on_iteration = function(state)
          assert.near(objective(state.x, M, 1), state.value, 1e-9)
          return state.k == 7
        end,
      },
    } do
      options.mu, options.method = 1, "factored"
      local run = models.complete(M, options)
      assert.equal(status, run.status)
      assert.equal(run.iterations + 1, #run.trace.k)
      assert.near(objective(run.x, M, 1), run.value, 1e-9)
      for i, value in ipairs(run.trace.value) do
        assert.is_true(value * (1 - run.trace.gap[i]) <= minimum)
      end
    end
    local run = models.complete(M, { mu = 1, method = "factored", tol = 0 })
    assert.is_true(run.iterations < 2000 and run.gap < 1e-12)
  end)
end)

for _, method in ipairs { "admm", "factored" } do
  describe(("a completion by %s"):format(method), function()
    local function complete(M, options)
      options.method = method
      return models.complete(M, options)
    end

    it("has its singular value decomposition, and predicts by index or name", function()
      for _, M in ipairs { noisy(20, 12, 0.6), noisy(12, 20, 0.6) } do
        M.names = { rows = matrix.ones(1, M.rows):totable()[1] }
        M.names.rows[3] = "ann"
        local run = complete(M, { mu = 1.5 })
        assert.matrix_near(run.x, run.u * matrix.diag(run.s) * run.v:t(), 1e-9)
        assert.matrix_near(matrix.eye(run.rank), run.u:t() * run.u, 1e-12)
        assert.matrix_near(matrix.eye(run.rank), run.v:t() * run.v, 1e-12)
        local wanted = matrix.new { run.x:get(3, 7), run.x:get(1, 2), run.x:get(3, 7) }
        assert.matrix_near(wanted, run:predict({ "ann", 1, 3 }, matrix.new { 7, 2, 7 }), 1e-12)
        assert.near(wanted[1], run:predict("ann", 7), 1e-12)
        assert.near(wanted[1], run:predict(3, { 1, 7 })[2], 1e-12)
        fails("rows[2] must be a whole number from 1 to", run.predict, run, { 1, "bob" }, { 1, 1 })
        fails("cols[1] must be", run.predict, run, 1, 1.5)
        fails("one length", run.predict, run, { 1, 2 }, { 1 })
      end
    end)

    it("with mu = 0 has the least nuclear norm that keeps the observed cells", function()
      local M = matrix.new { { 10, 20, 30 }, { 11, NaN, 33 }, { 12, 24, 36 } }
      local run = complete(M, { mu = 0 })
      assert.equal("converged", run.status)
      assert.near(22, run.x:get(2, 2), 1e-5)
      assert.near(math.sqrt(365 * 14), run.value, 1e-6)
      local truth = planted(40, 30, 2)
      M = sample(truth, 0.6)
      run = complete(M, { mu = 0 })
      assert.equal(0, (M - run.x):fill_missing(0):norm())
      assert.matrix_near(truth, run.x, 1e-4)
      assert.equal(2, run.rank)
      assert.is_true(run.lower_bound <= truth:singular_values():sum() * (1 + 1e-13))
      assert.is_true(run.x:singular_values():sum() <= run.value * (1 + 1e-13))
    end)

    it("centres by the mean, or by rows and columns", function()
      local M = noisy(15, 12, 0.7)
      local plain, moved = complete(M, { mu = 1, center = true }), M + 100
      assert.matrix_near(plain.x + 100, complete(moved, { mu = 1, center = true }).x, 1e-3)
      local down, across = matrix.randn(15, 1, 1), matrix.randn(1, 12, 2)
      local by_rows, by_cols = down * matrix.ones(1, 12), matrix.ones(15, 1) * across
      for center, truth in pairs { rows = by_rows, columns = by_cols, both = by_rows + by_cols } do
        local run = complete(sample(truth, 0.7), { mu = 1, center = center })
        assert.matrix_near(truth, run.x, 1e-8)
        assert.near(truth:get(4, 5), run:predict(4, 5), 1e-8)
      end
    end)

    it("standardizes columns in mixed units, and then beats their means", function()
      local truth = planted(80, 8, 1) + 0.2 * matrix.randn(80, 8, 5)
      local ones, units = matrix.ones(80, 1), matrix.new { { 1e-3, 1, 1e4, 5, 1, 1e160, 30, 1 } }
      local function in_units(X)
        return (X + 7):hadamard(ones * units)
      end
      local Z, means, deviations = sample(truth, 0.8), matrix.zeros(1, 8), matrix.zeros(1, 8)
      for j = 1, 8 do
        local column = Z:slice(1, 80, j, j)
        local count = (0 * column + 1):fill_missing(0):sum()
        means:set(1, j, column:fill_missing(0):sum() / count)
        deviations:set(1, j, (column - means[j]):fill_missing(0):norm() / math.sqrt(count))
      end
      local by_hand =
        models.complete((Z - ones * means):quotient(ones * deviations), { mu = 2, method = method })
      local expected = by_hand.x:hadamard(ones * deviations) + ones * means
      local run = models.complete(in_units(Z), { mu = 2, standardize = true, method = method })
      assert.matrix_near(expected, run.x:quotient(ones * units) - 7, 1e-3)
      assert.near(1, run:predict(3, 6) / run.x:get(3, 6), 1e-10)
      run = models.complete(in_units(Z), { standardize = true, method = method })
      local hidden = (0 * Z):fill_missing(1)
      local miss = (run.x:quotient(ones * units) - 7 - truth):hadamard(hidden):norm()
      assert.is_true(miss < 0.6 * (ones * means - truth):hadamard(hidden):norm())
      assert.is_true(run.holdout_error > 0.1 and run.holdout_error < 1)
      local constant = matrix.new { { 0.1, 1 }, { 0.1, 2 }, { 0.1, 4 }, { NaN, 3 } }
      run = models.complete(constant, { mu = 0.1, standardize = true, method = method })
      assert.near(0.1, run.x:get(4, 1), 1e-9)
    end)

    it("bounds the filled cells, and keeps the observed ones", function()
      local M = noisy(15, 12, 0.6)
      local plain = complete(M, { mu = 1 }).x
      local run = complete(M, { mu = 1, min_value = -0.5, max_value = 1, keep_observed = true })
      assert.matrix_near(M:fill_missing(plain:at_least(-0.5):at_most(1)), run.x, 1e-12)
      for j = 1, 12 do
        assert.matrix_near(run.x:slice(1, 3, j, j), run:predict({ 1, 2, 3 }, j), 1e-12)
      end
    end)

    it("warns of rows and columns with no observed cell", function()
      local S = matrix.sparse(4, 3, { 1, 1, 3, 3, 4 }, { 1, 3, 1, 3, 1 }, { 0, 2, 3, 4, NaN })
      local run = complete(S, { mu = 0.1, names = { cols = { "a", "b", "c" } } })
      assert.same({ { 2, 4 }, { 2 } }, { run.empty_rows, run.empty_cols })
      assert.matches("^2 rows have no observed cell.*: 2, 4$", run.warnings[1])
      assert.matches("^1 column has no observed cell.*: b$", run.warnings[2])
      assert.near(0, run.x:get(1, 1), 0.2)
      assert.near(0, run.x:select({ 2, 4 }, { 1, 2, 3 }):norm(), 1e-12)
    end)
  end)
end

describe("completion without mu", function()
  it("chooses one that predicts well, and reports an honest error", function()
    local truth, M = planted(90, 70, 2), noisy(90, 70, 0.35)
    local function error_of(run)
      return (run.x - truth):norm() / math.sqrt(90 * 70)
    end
    local run, least = models.complete(M), math.huge
    assert_optimal(run, M, run.mu)
    for _, mu in ipairs { 0.5, 1, 2, 4, 8 } do
      least = math.min(least, error_of(models.complete(M, { mu = mu, tol = 1e-4 })))
    end
    assert.is_true(error_of(run) < 1.15 * least)
    local mean = 0
    for seed = 1, 6 do
      mean = mean + models.complete(M, { seed = seed, tol = 1e-3 }).holdout_error / 6
    end
    assert.near(math.sqrt(error_of(run) ^ 2 + 0.3 ^ 2), mean, 0.05)
    assert.near(0.1 * as_sparse(M).count, run.held_out, 0.5)
    assert.same({}, run.warnings)
  end)

  it("does not call a choice that was cut short converged", function()
    local calls = 0
    local run = models.complete(noisy(30, 20, 0.5), {
      on_iteration = function()
        calls = calls + 1
        return calls == 15
      end,
    })
    assert.same({ "stopped", 15 }, { run.status, calls })
    assert.matches("while mu was chosen", run.message)
    assert.is_true(run.x:norm() > 0)
  end)

  it("takes constant data", function()
    local run = models.complete(sample(matrix.ones(9, 8), 0.6), { center = true })
    assert.matrix_near(matrix.ones(9, 8), run.x, 1e-12)
    assert.matches("held%-out", run.warnings[1])
  end)
end)

describe("completion", function()
  it("names bad input", function()
    local M = noisy(6, 5, 0.8)
    fails("entry (2, 3) is Inf", models.complete, matrix.sparse(4, 4, { 2 }, { 3 }, 1 / 0))
    fails("complete: center", models.complete, M, { center = "median" })
    fails("complete: holdout", models.complete, M, { holdout = 1 })
    fails("min_value 5 to max_value 1", models.complete, M, { min_value = 5, max_value = 1 })
    fails("names.rows must have 6", models.complete, M, { names = { rows = { "a" } } })
  end)
end)
