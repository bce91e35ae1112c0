-- Problems on which a small residual, a long step or a slow method is misleading.
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix, solve = peas.fn, peas.matrix, peas.solve

local function assert_converges(run, expected, tolerance)
  assert.equal("converged", run.status, run.message)
  assert.matrix_near(expected, run.x, tolerance)
end

describe("a hard problem", function()
  local S = peas.models.covariance(matrix.randn(50, 10, 1))
  local lasso = fn.neg_logdet() + fn.linear(S) + fn.l1(0.1)
  local best = peas.models.glasso(S, { alpha = 0.1, penalize_diagonal = true, tol = 1e-14 })

  it("with variables in very different units keeps the small one", function()
    local f = fn.least_squares(matrix.diag { 1e7, 1 }, matrix.ones(2, 1)) + fn.l1(1e-3)
    local run = solve(f, matrix.zeros(2, 1))
    assert_converges(run, { 1e-7, 0.999 }, 1e-6)
    assert.near(1e-3 - 0.5e-6, run.value, 1e-7)
    local U, units = matrix.randn(200, 3, 1), matrix.diag { 1e7, 1, 0.01 }
    local b = U * matrix.ones(3, 1) + 0.1 * matrix.randn(200, 1, 2)
    run = solve(fn.least_squares(U * units, b) + fn.nonnegative(), matrix.zeros(3, 1))
    assert.equal("converged", run.status)
    assert.matrix_near((U:t() * U):solve(U:t() * b), units * run.x, 1e-3)
  end)

  it("with a stiff direction is solved in the others too", function()
    for _, stiff in ipairs { 1e8, 1e12 } do
      local f = fn.quadratic(matrix.diag { stiff, 1 }, matrix.new { -stiff, -1 })
      assert_converges(solve(f, matrix.zeros(2, 1)), { 1, 1 }, 1e-5)
    end
  end)

  it("has the right prox at a very long step, or an error", function()
    for _, step in ipairs { 1e9, 1e12, 1e20 } do
      local worked, P, value = pcall(lasso.prox, lasso, matrix.randn(10, 10, 1):sym(), step)
      assert.is_true(worked or step > 1e12)
      if worked then
        assert.matrix_near(best.x, P, 1e-6)
        assert.near(best.value, value, 1e-9)
      end
    end
  end)

  it("without a minimiser does not converge at a loose tol, or by rounding", function()
    for _, tol in ipairs { 1e-2, 1e-4, 1e-10 } do
      assert.is_not.equal(
        "converged",
        solve(fn.neg_logdet() + 1e12, matrix.eye(3), { tol = tol }).status
      )
    end
    for seed = 1, 4 do
      local singular = peas.models.covariance(matrix.randn(15, 15, seed))
      assert.is_not.equal(
        "converged",
        solve(fn.neg_logdet() + fn.linear(singular), matrix.eye(15)).status
      )
    end
  end)

  it("that is slow under splitting is finished by Newton's method", function()
    local A, b = matrix.randn(40, 100, 1), matrix.randn(40, 1, 11)
    local f = fn.affine(A, b) + fn.l1()
    local run = solve(f, matrix.zeros(100, 1))
    assert.equal("converged", run.status)
    -- At a vertex, the multiplier that fits the support's signs must be dual feasible.
    local support, signs = {}, {}
    for i, x in ipairs(run.x) do
      if math.abs(x) > 1e-9 then
        support[#support + 1], signs[#signs + 1] = i, x > 0 and 1 or -1
      end
    end
    local rows = {}
    for i = 1, A.rows do
      rows[i] = i
    end
    local multiplier = A:select(rows, support):t():solve(matrix.new(signs))
    assert.is_true((A:t() * multiplier):abs():max() <= 1 + 1e-8)
    assert.near(b:dot(multiplier), run.value, 1e-8)
    run = solve(f, matrix.zeros(100, 1), { max_iter = 5 })
    assert.same({ math.huge, true }, { f(run.x), run.primal_residual > 1e-3 })
    assert.near(run.x:abs():sum(), run.value, 1e-12)
    assert.matches("misses the constraints by", run.message)
  end)

  it("whose start 0 is the answer converges", function()
    local f = fn.least_squares(matrix.randn(30, 50, 2), matrix.randn(30, 1, 3)) + fn.l1(20)
    for _, method in ipairs { "auto", "peas", "ppa", "fista" } do
      assert_converges(solve(f, matrix.zeros(50, 1), { method = method }), matrix.zeros(50, 1), 0)
    end
  end)

  it("that is a large max-cut bound is finished by Newton's method, in few products", function()
    -- An odd cycle has the bound n (1 + cos(π/n))/2.
    local n, X = 61, peas.variable(61, "symmetric")
    local steps =
      matrix.block { { matrix.eye(n):diff(1) }, { matrix.zeros(1, n):set(1, 1, 1):set(1, n, -1) } }
    local cost = fn.linear((steps:t() * steps / -4):sym())
    local f = cost:at(X) + fn.psd():at(X) + X:diagonal():equals(1)
    local run = solve(
      f,
      solve(f, { method = "admm", max_iter = 30 }),
      { p = 1.4, feedback = "residual", adaptive = true }
    )
    assert.same({ "converged", "peas" }, { run.status, run.method })
    assert.near(n * (1 + math.cos(math.pi / n)) / 2, -run.value, 1e-7)
    assert.is_true(run.decompositions < 200 and run.products < 2000)
  end)

  it("converges under averaging", function()
    assert_converges(solve(lasso, matrix.eye(10), { average = true }), best.x, 1e-6)
  end)

  it("keeps exact zeros beside a spectral constraint", function()
    local f = fn.fantope(1) + fn.l1(0.2) - fn.linear(S)
    local run = solve(f, matrix.zeros(10, 10))
    assert.same({ "converged", f(run.x), 0 }, { run.status, run.value, (run.x:abs():min()) })
    assert.near(0.2 * run.x:abs():sum() - S:dot(run.x), run.value, 1e-12)
    fails("only a linear term", getmetatable(f).__sub, f, fn.l1())
  end)
end)
