local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix, solve = peas.fn, peas.matrix, peas.solve

-- The same function without its Jacobian.
local function opaque(f)
  return fn.custom {
    value = function(X)
      return f(X)
    end,
    prox = function(X, step)
      return f:prox(X, step)
    end,
  }
end

describe("the prox of a sum", function()
  local X, C = matrix.randn(6, 6, 1), matrix.randn(6, 6, 2)

  it("matches the closed form where one exists but is hidden", function()
    for _, step in ipairs { 0.01, 1, 100 } do
      local expected = (fn.l1(0.3) + fn.box(-0.5, 1)):prox(X, step)
      assert.matrix_near(expected, (opaque(fn.l1(0.3)) + fn.box(-0.5, 1)):prox(X, step), 1e-10)
      local hidden = fn.neg_logdet():shift(C):shift(-C)
        + fn.nuclear(0.2)
        + opaque(fn.frobenius_sq(0.1))
      expected = (fn.neg_logdet() + fn.nuclear(0.2) + fn.frobenius_sq(0.1)):prox(X, step)
      assert.matrix_near(expected, hidden:prox(X, step), 1e-9)
    end
  end)

  it("passes the checks of any prox", function()
    for _, f in ipairs {
      fn.nuclear(0.5) + fn.l1(0.2),
      fn.neg_logdet() + fn.l1(0.3) + fn.linear(C:sym()),
      fn.psd() + fn.nuclear_ball(2),
      fn.l21(0.3) + fn.spectral_norm() + fn.huber(0.2),
      fn.least_squares(C, X) + fn.simplex(2),
      (fn.nuclear(0.5) + fn.l1(0.2)):envelope(1),
    } do
      assert.is_false(f.exact)
      assert.valid_prox(f, X)
    end
  end)

  it("is an error if the domains do not meet", function()
    local f = fn.l2_ball(1) + fn.box(1, 2)
    fails("no common point", f.prox, f, X, 1)
  end)
end)

describe("a sum", function()
  local A, b = matrix.randn(30, 12, 1), matrix.randn(30, 1, 2)
  local every = { "auto", "peas", "admm", "fista" }

  -- At a minimiser of smooth + g, a proximal gradient step stands still.
  local function assert_solves(run, gradient, g)
    assert.equal("converged", run.status, run.method)
    assert.matrix_near(run.x, g:prox(run.x - gradient(run.x), 1), 1e-7)
  end

  it("such as the lasso is solved by every method, with exact zeros", function()
    local smooth = fn.least_squares(A, b)
    for _, method in ipairs(every) do
      local run = solve(smooth + fn.l1(3), matrix.zeros(12, 1), { method = method })
      assert_solves(run, function(x)
        return A:t() * (A * x - b)
      end, fn.l1(3))
      assert.equal(0, run.x:abs():min())
      assert.near(smooth(run.x) + fn.l1(3)(run.x), run.value, 1e-12)
    end
  end)

  it("is solved at any scale", function()
    local x = solve(fn.least_squares(A, b) + fn.l1(3), matrix.zeros(12, 1)).x
    for _, method in ipairs(every) do
      for _, scale in ipairs { 1e-8, 1e8 } do
        local f = fn.least_squares(scale * A, b) + fn.l1(3 * scale)
        local run = solve(f, matrix.zeros(12, 1), { method = method, adaptive = true })
        assert.equal("converged", run.status, method)
        assert.matrix_near(x, scale * run.x, 1e-6)
      end
    end
  end)

  it("with a barrier survives trial points outside the domain", function()
    local S = (A:t() * A):sym() / 30
    for _, method in ipairs(every) do
      local f = fn.neg_logdet() + fn.linear(S) + fn.l1(0.1)
      local run = solve(f, matrix.eye(12), { method = method, step = 100, restart = true })
      assert_solves(run, function(X)
        return S - X:solve(matrix.eye(12))
      end, fn.l1(0.1))
      assert.is_true(run.x.symmetric)
    end
  end)

  it("on symmetric matrices takes data that is not, and a start outside the barrier", function()
    local C, W = matrix.randn(5, 5, 1), matrix.rand(5, 5, 2)
    local f = fn.neg_logdet() + fn.distance_sq(C, W) + fn.l1(W:t() / 4)
    for _, method in ipairs(every) do
      local run = solve(f, C, { method = method })
      assert_solves(run, function(X)
        return W:hadamard(X - C):sym() - X:solve(matrix.eye(5))
      end, fn.l1(W:sym() / 4))
      local value = -run.x:logdet() + fn.distance_sq(C, W)(run.x) + W:t():dot(run.x:abs()) / 4
      assert.near(value, run.value, 1e-12)
    end
  end)

  it("ends inside every constraint, and at 0 if that is the minimiser", function()
    local C = matrix.randn(5, 5, 3)
    for _, method in ipairs { "admm", "peas" } do
      local f = fn.simplex(1.3) + fn.nuclear_ball(1.3) + fn.distance_sq(2 * C)
      local run = solve(f, C, { method = method })
      assert.same({ "converged", f(run.x) }, { run.status, run.value })
      assert.is_true(run.value < math.huge)
      run = solve(fn.l2(0.7) + fn.l1_ball():distance() + fn.nuclear_ball(), C, { method = method })
      assert.equal("converged", run.status)
      assert.near(0, run.x:norm(), 1e-12)
    end
  end)

  it("with a logistic loss is solved by every method", function()
    local loss = fn.logistic(A / 100, b:greater(0))
    for _, method in ipairs(every) do
      local run =
        solve(loss + fn.l1(0.01), matrix.zeros(12, 1), { method = method, adaptive = true })
      assert_solves(run, function(x)
        return loss:grad(x)
      end, fn.l1(0.01))
    end
  end)

  it("with a gradient-only term goes to FISTA, whose step grows", function()
    local logistic = fn.logistic(A / 100, b:greater(0))
    local loss = fn.custom {
      value = function(x)
        return logistic(x)
      end,
      grad = function(x)
        return logistic:grad(x)
      end,
    }
    local run = solve(loss + fn.l1(0.01), matrix.zeros(12, 1))
    assert_solves(run, function(x)
      return loss:grad(x)
    end, fn.l1(0.01))
    assert.is_true(run.method == "fista" and run.trace.step[#run.trace.step] > 100)
    local wavy = fn.custom { value = print, grad = print, convex = false }
    fails("has only a gradient", solve, wavy + fn.l1(), run.x, { method = "admm" })
    fails("needs a smooth term", solve, fn.l1() + fn.nuclear(), A, { method = "fista" })
  end)

  it("of three terms projects on the doubly stochastic matrices", function()
    -- With columns and rows that sum to 1 and no bound active, the projection has a closed form.
    local G, ones = 0.25 + 0.02 * matrix.randn(4, 4, 3), matrix.ones(4)
    local expected = G - ones * G / 4 - G * ones / 4 + G:sum() / 16 + 0.25
    local columns = fn.affine(matrix.ones(1, 4), matrix.ones(1, 4))
    local rows = fn.custom {
      value = function(X)
        return columns(X:t())
      end,
      prox = function(X, step)
        return columns:prox(X:t(), step):t()
      end,
    }
    for _, method in ipairs { "admm", "peas" } do
      local run =
        solve(fn.distance_sq(G) + rows + columns + fn.nonnegative(), 0 * G, { method = method })
      assert.equal("converged", run.status)
      assert.matrix_near(expected, run.x, 1e-8)
    end
  end)

  it("of spectral terms still decomposes once", function()
    local C = matrix.randn(12, 12, 4)
    local run = solve(fn.neg_logdet() + fn.max_eigenvalue() + fn.nuclear_ball(6), C)
    assert.same({ "converged", 1 }, { run.status, run.decompositions })
    assert.matrix_near(matrix.eye(12) / 2, run.x, 1e-8)
  end)

  it("starts at its minimiser without harm", function()
    local f = fn.least_squares(A, b) + fn.l1(3)
    local x = solve(f, matrix.zeros(12, 1), { tol = 1e-15 }).x
    for _, method in ipairs(every) do
      local run = solve(f, x, { method = method })
      assert.equal("converged", run.status, method)
      assert.matrix_near(x, run.x, 1e-10)
    end
  end)

  it("never converges if the domains do not meet, or if it is unbounded", function()
    for _, method in ipairs { "admm", "peas", "ppa" } do
      for _, f in ipairs {
        fn.psd() + fn.fixed(matrix.eye(3), -1),
        fn.l2_ball(1) + fn.box(1, 2) + fn.nuclear(),
        fn.nuclear(0.1) + fn.l1(0.1) + fn.linear(matrix.eye(3)),
        fn.neg_logdet() + fn.l1(1 - matrix.eye(3)),
        fn.quadratic(matrix.ones(3) / 3, matrix.eye(3)) + fn.l1(0.01),
        fn.neg_logdet() + fn.trace_inverse():conjugate() + fn.sum_largest(2),
        fn.von_neumann() + fn.trace_inverse():scale_input(-1) + fn.distance_sq(
          matrix.rand(3, 3, 1)
        ),
      } do
        for _, adaptive in ipairs { true, false } do
          local run = solve(f, matrix.eye(3), { method = method, adaptive = adaptive })
          assert.is_not.equal("converged", run.status, tostring(f))
        end
      end
    end
  end)
end)
