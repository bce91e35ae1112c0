local count = require "spec.support.count"
local fails = require "spec.support.fails"
local peas = require "peas"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models

local function correlations(samples, n, seed)
  local X = matrix.randn(samples, n, seed)
    + matrix.randn(samples, 1, seed + 1) * matrix.rand(1, n, seed)
  return (models.correlation(X))
end

local function off_diagonal(X)
  return X:hadamard(1 - matrix.eye(X.rows))
end

local function infinite_where(mask)
  return (math.huge * mask):fill_missing(0)
end

-- Splitting shares no step with descent. Each run's bounds must hold the other's value.
local function assert_agrees(S, options)
  local run = models.glasso(S, options)
  local other = models.glasso(S, {
    alpha = options.alpha,
    penalize_diagonal = options.penalize_diagonal,
    method = "admm",
  })
  assert.same({ "converged", "converged" }, { run.status, other.status })
  assert.is_true(run.gap <= 1e-8)
  assert.is_true(run.lower_bound <= other.value + 1e-10 and other.lower_bound <= run.value + 1e-10)
  assert.near(other.value, run.value, 1e-8 * S.rows)
  local alpha = 0 * S + options.alpha
  alpha = options.penalize_diagonal and alpha or off_diagonal(alpha)
  local penalty = alpha:hadamard(run.x:abs()):fill_missing(0):sum()
  assert.near(-run.x:logdet() + S:dot(run.x) + penalty, run.value, 1e-9 * S.rows)
  return run
end

describe("block coordinate descent", function()
  local S = correlations(60, 40, 1)

  it("agrees with splitting at every order, density and rank", function()
    for seed = 1, 24 do
      local n, alpha = 1 + seed * 7 % 45, 0.5 * 0.6 ^ (seed % 6)
      local run = assert_agrees(correlations(5 + seed * 11 % 50, n, seed), {
        alpha = seed % 4 == 0 and 2 * alpha * matrix.rand(n, n, seed):sym() or alpha,
        penalize_diagonal = seed % 3 == 0,
        method = "bcd",
      })
      assert.equal("bcd", run.method)
    end
  end)

  it("certifies a sparse answer without dense factors, on any number of threads", function()
    local before = peas.threads()
    finally(function()
      peas.threads(before)
    end)
    local sparse = models.correlation(matrix.randn(300, 301, 3):diff(2))
    for _, alpha in ipairs { 0.3, 0.15 } do
      peas.threads(1)
      local run = assert_agrees(sparse, { alpha = alpha })
      for _, limit in ipairs { 0, 1, 2, 3 } do
        peas.threads(3)
        local early = models.glasso(sparse, { alpha = alpha, max_iter = limit })
        assert.is_true(early.lower_bound <= run.value and run.lower_bound <= early.value)
        assert.is_true(early.gap < 0.1 ^ limit)
      end
    end
  end)

  it("is the default, unless an option of another method is given", function()
    local run = models.glasso(S, { alpha = 0.2, record = { "decompositions" } })
    assert.equal(run.iterations, count(run.trace.method, "bcd"))
    assert.equal(run.gap, run.trace.gap[run.iterations + 1])
    assert.equal(0, run.trace.decompositions[2])
    assert.equal(0, count(models.glasso(S, { alpha = 0.2, step = 1 }).trace.method, "bcd"))
  end)

  it("finds the tridiagonal inverse of a chain whose other entries are known zeros", function()
    local n, rho = 30, 0.7
    local chain, alpha, inverse = matrix.zeros(n), matrix.zeros(n), matrix.zeros(n)
    for i = 1, n do
      for j = 1, n do
        local apart = math.abs(i - j)
        -- The entries beyond the band do not matter, though they leave the matrix indefinite.
        chain:set(i, j, apart <= 1 and rho ^ apart or 0)
        alpha:set(i, j, apart <= 1 and 0 or math.huge)
        inverse:set(
          i,
          j,
          apart == 1 and -rho or apart == 0 and 1 + (i % n > 1 and rho ^ 2 or 0) or 0
        )
      end
    end
    for _, method in ipairs { "bcd", "admm", "peas" } do
      local run =
        models.glasso(chain, { alpha = alpha, method = method, tol = 1e-12, adaptive = true })
      assert.equal("converged", run.status)
      assert.matrix_near(inverse / (1 - rho ^ 2), run.x, 1e-4)
      assert.equal(3 * n - 2, run.x:abs():greater(0):sum())
    end
  end)

  it("keeps known zeros beside finite penalties, whatever the start holds", function()
    local zeros = off_diagonal(matrix.rand(40, 40, 2):sym():greater(0.5))
    local start = models.glasso(S, { alpha = 0.01 }).x
    local run = assert_agrees(S, { alpha = infinite_where(zeros) + 0.05, start = start })
    assert.equal(0, run.x:hadamard(zeros):abs():max())
    assert.matrix_near(matrix.eye(40), models.glasso(S, { alpha = math.huge }).x, 1e-14)
  end)

  it("takes known zeros from the file of --alpha", function()
    local folder <close> = shell.folder()
    matrix.new({ { 1, 0.5, 0.4 }, { 0.5, 1, 0.5 }, { 0.4, 0.5, 1 } }):write(folder "S.csv")
    local file = assert(io.open(folder "A.csv", "w"))
    file:write("0,0,Inf\n0,0,0\nInf,0,0\n"):close()
    shell.check(
      ("%s glasso %s --alpha %s --tol 1e-13 --out %s"):format(
        shell.peas,
        shell.quote(folder "S.csv"),
        shell.quote(folder "A.csv"),
        shell.quote(folder "X.csv")
      )
    )
    local X = matrix.read(folder "X.csv")
    assert.matrix_near(matrix.new { { 4, -2, 0 }, { -2, 5, -2 }, { 0, -2, 4 } } / 3, X, 1e-6)
    assert.equal(0, X:get(1, 3))
  end)

  it(
    "solves an indefinite S by itself, and proves by splitting that there is no solution",
    function()
      local noisy = S + 0.15 * off_diagonal(matrix.randn(40, 40, 3):sym())
      assert.is_true(noisy:eigenvalues()[1] < -0.5)
      assert.equal("bcd", assert_agrees(noisy, { alpha = 0.12, method = "bcd" }).method)
      for _, method in ipairs { "auto", "bcd" } do
        local run = models.glasso(noisy, { alpha = 0.01, method = method })
        assert.same({ "failed", "unbounded" }, { run.status, run.reason })
        local ray = run.certificate / run.certificate:norm()
        assert.is_true(ray:eigenvalues()[1] > -1e-10)
        assert.is_true(noisy:dot(ray) + 0.01 * off_diagonal(ray):abs():sum() < 0)
      end
    end
  )

  it("is safe from any start", function()
    local singular = correlations(8, 30, 4)
    local G = matrix.randn(30, 30, 5)
    for _, start in ipairs {
      models.glasso(singular, { alpha = 0.02 }).x,
      models.glasso(singular, { alpha = 0.6 }).x,
      models.glasso(correlations(8, 30, 6), { alpha = 0.1 }).x,
      1e200 * matrix.eye(30),
      (G * G:t()):sym(),
      G:sym(),
    } do
      local copy = start:copy()
      assert_agrees(singular, { alpha = 0.1, start = start, method = "bcd" })
      assert.matrix_near(copy, start, 0)
    end
  end)

  it("hands an ill-conditioned problem to splitting, in one trace and under one limit", function()
    local singular, seen = correlations(5, 60, 7), {}
    local run = assert_agrees(singular, {
      alpha = 1e-3,
      on_iteration = function(state)
        seen[#seen + 1] = state.k
      end,
    })
    local sweeps = count(run.trace.method, "bcd")
    assert.is_true(sweeps > 0 and sweeps < run.iterations)
    for k = 1, run.iterations do
      assert.same({ k, k }, { seen[k], run.trace.k[k + 1] })
      assert.is_true(run.trace.seconds[k + 1] >= run.trace.seconds[k])
    end
    run = models.glasso(singular, { alpha = 1e-3, max_iter = sweeps + 2 })
    assert.same({ "max_iter", sweeps + 2 }, { run.status, run.iterations })
  end)

  it("shows its iterate to a hook, which can stop it", function()
    local X, W, kept
    local run = models.glasso(S, {
      alpha = 0.1,
      on_iteration = function(state)
        X, W, kept = state.x, state:subgradient(2), state
        return state.k == 3
      end,
    })
    assert.same({ "stopped", 3 }, { run.status, run.iterations })
    assert.matrix_near(matrix.eye(40), X * W, 1e-2)
    assert.matrix_near(X, run.x, 1e-2)
    fails("only during", kept.point, kept, 1)
  end)

  it("ends at its time limit, and at rounding, with true bounds", function()
    local best = models.glasso(S, { alpha = 0.1, tol = 0 })
    assert.is_true(best.gap < 1e-13 and best.iterations < 200)
    local run = models.glasso(S, { alpha = 0.1, max_seconds = 0 })
    assert.equal("max_seconds", run.status)
    assert.is_true(run.x:logdet() and run.lower_bound < best.value and best.value < run.value)
  end)

  it("names a penalty that cannot be", function()
    local alpha = 0 * S + 0.1
    fails(
      "infinite on the diagonal",
      models.glasso,
      S,
      { alpha = math.huge, penalize_diagonal = true }
    )
    fails("entry (3, 2)", models.glasso, S, { alpha = matrix.ones(40, 40):set(3, 2, 0 / 0) })
    fails(
      "must be symmetric",
      models.glasso,
      S,
      { alpha = matrix.ones(40, 40):set(3, 2, math.huge) }
    )
    fails("alpha, entry", models.glasso, S, { alpha = alpha:set(1, 2, -math.huge) })
  end)
end)
