-- The interior-point method, against each function's own prox, closed forms and planted answers.
local catalogue = require "spec.support.catalogue"
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix
local new, eye, zeros, ones = matrix.new, matrix.eye, matrix.zeros, matrix.ones

local function solve(f, options)
  options = options or {}
  options.method = "interior"
  return peas.solve(f, options)
end

-- The path itself must do the work, and leave at most the last digits to the closed loop.
local function assert_minimum(value, run, tolerance, most_steps)
  assert.equal("converged", run.status, run.message)
  assert.near(value, run.value, (tolerance or 1e-9) * math.max(1, math.abs(value)))
  local last = 1
  for k, method in ipairs(run.trace.method) do
    last = method == "interior" and k or last
  end
  assert.near(value, run.trace.value[last], 1e-6 * math.max(1, math.abs(value)))
  assert.is_true(run.iterations <= (most_steps or 50), run.iterations)
end

describe("the conic form", function()
  local WITHOUT = {
    rank_ball = true,
    of_eigenvalues = true,
    of_singular_values = true,
  }
  local changes = {
    itself = function(f)
      return f
    end,
    moved = function(f, C)
      return (2.5 * f):scale_input(-1.5):shift(C)
    end,
    envelope = function(f)
      return f.unfolds and f or f:envelope(0.6)
    end,
  }
  for _, entry in ipairs(catalogue.entries) do
    it(
      ("of %s %s"):format(
        entry.name,
        WITHOUT[entry.name] and "is refused by name" or "gives its prox"
      ),
      function()
        for _, shape in ipairs { { 4, 4 }, { 5, 3 }, { 1, 1 } } do
          local m, n = table.unpack(shape)
          local f, C, X = entry.make(m, n), matrix.randn(m, n, 3), peas.variable(m, n)
          if f and WITHOUT[entry.name] then
            fails(
              'method "interior" cannot take the term ' .. tostring(f),
              solve,
              f:at(X) + X:sum():equals(1)
            )
          end
          local stated = f and not WITHOUT[entry.name] and f.has_prox
          for name, change in pairs(stated and changes or {}) do
            local g = change(f, m == n and C:sym() or C)
            local P, value = g:prox(C, 1)
            value = value + (P - C):norm() ^ 2 / 2
            local M = eye(m) + 0.2 * matrix.randn(m, m, 4)
            local direct = solve(g:at(X) + fn.distance_sq(C):at(X))
            local most = entry.name == "scalar" and 60 or nil -- Newton's method swings on |x|^1.5
            assert_minimum(value, direct, 1e-8, most)
            assert.matrix_near(P, direct.x, 1e-7, name)
            assert_minimum(value, solve(g:at(M * X) + fn.distance_sq(C):at(M * X)), 1e-8, most)
          end
        end
      end
    )
  end
end)

describe("the interior-point method", function()
  it("takes spectral terms that have merged", function()
    -- X = t v vᵀ, for the eigenvalue −3 of C, costs t − 3 t.
    local X, C = peas.variable(2, "symmetric"), new { { 1, 4 }, { 4, 1 } }
    local f = fn.eig_bounds(0, 2):at(X) + fn.max_eigenvalue():at(X) + X:dot(C)
    assert_minimum(2 * (1 - 3), solve(f))
  end)

  it("returns the multipliers of the other methods", function()
    local x = peas.variable(3)
    local budget, floor = x:sum():equals(1), fn.nonnegative():at(x)
    local run = solve(fn.distance_sq(new { 2, 1.5, -1 }):at(x) + budget + floor)
    assert.matrix_near({ 0.75, 0.25, 0 }, run.x, 1e-9)
    assert.equal(0, run.x[3])
    assert.matrix_near({ 1.25 }, run:multiplier(budget), 1e-9)
    assert.matrix_near({ 0, 0, -2.25 }, run:multiplier(floor), 1e-9)
  end)

  it("filters a trend with planted kinks", function()
    -- x is optimal for y = x + Dᵀu, where u = ±λ at its kinks and is smaller elsewhere.
    local n, trend, u = 3000, zeros(3000, 1), zeros(2998, 1)
    for i = 1, n do
      trend:set(i, 1, math.abs(i - 1000) / 100 - math.abs(i - 2000) / 50)
    end
    for i = 1, n - 2 do
      u:set(
        i,
        1,
        i < 1000 and 50 * math.sin(math.pi * (i + 1) / 2000)
          or i < 2000 and 50 * math.cos(math.pi * (i - 999) / 1000)
          or -50 * (2999 - i) / 1000
      )
    end
    local D = matrix.sparse(eye(n)):diff():diff()
    local y, x = trend + D:t() * u, peas.variable(n)
    local run = peas.solve(fn.distance_sq(y):at(x) + fn.l1(50):at(D * x))
    assert.equal("interior", run.trace.method[2])
    assert_minimum((y - trend):norm() ^ 2 / 2 + 50 * (0.02 + 0.04), run)
  end)

  it("is not filled by a dense row and a dense column", function()
    local n = 20000
    local x, t, c = peas.variable(n), peas.variable(1), matrix.rand(n, 1, 1)
    local run = solve(t + fn.nonnegative():at(t - x - c) + x:sum():equals(0), { tol = 1e-8 })
    assert_minimum(c:sum() / n, run, 1e-8, 12)
  end)

  it("takes dependent equations, and data with rounding in the place of 0", function()
    local x = peas.variable(3)
    local A = new { { 1, -1, 0 }, { 0, 1, -1 }, { 1, 0, -1 } }
    local f = -x:sum() + fn.box(0, 1e5):at(x) + (A * x):equals(new { 1e-16, -2e-16, 3e-17 })
    assert_minimum(-3e5, solve(f))
  end)

  it("finds a bound near zero", function()
    local x = peas.variable(2)
    local bounds = fn.box(new { -2000, -math.huge }, new { -1e-6, math.huge })
    assert_minimum(
      5e-12 + 5 * (800 + 1e-6) ^ 2,
      peas.solve(fn.quadratic(10 * eye(2)):at(x) + x:sum():equals(800) + bounds:at(x))
    )
  end)

  it("controls a plant that runs away", function()
    local x, u, state, cost = peas.variable(21), peas.variable(20), 10, 0
    for _ = 1, 20 do
      state = 2 * state - 1
      cost = cost + state * state + 1
    end
    local later = x:slice(2, 21, 1, 1)
    local plant = x[1]:equals(10) + later:equals(2 * x:slice(1, 20, 1, 1) + u)
    assert_minimum(
      cost,
      peas.solve(fn.frobenius_sq():at(later) + (fn.frobenius_sq() + fn.box(-1, 1)):at(u) + plant),
      1e-9,
      80
    )
  end)

  it("has the optimality conditions of a logistic regression", function()
    local A, x = matrix.randn(60, 4, 1) * matrix.diag { 1e-3, 1, 10, 1e3 }, peas.variable(4)
    local f = fn.logistic(A, matrix.rand(60, 1, 2):greater(0.5))
    local run = solve(f:at(x))
    assert.equal("converged", run.status)
    assert.is_true(f:grad(run.x):quotient(A:abs():t() * ones(60, 1)):norm() < 1e-9)
  end)

  it("finds the Gibbs state", function()
    local H, X = 3 * matrix.randn(12, 12, 1):sym(), peas.variable(12, "symmetric")
    local value = -math.log((-H):eigenvalues():map(math.exp):sum())
    assert_minimum(value, solve(fn.von_neumann():at(X) + X:dot(H) + X:trace():equals(1)))
  end)

  it("has the norm of a resonator, by the bounded real lemma", function()
    for _, z in ipairs { 0.1, 0.01, 0.001 } do
      local A, B, C = new { { 0, 1 }, { -1, -2 * z } }, new { 0, 1 }, new { { 1, 0 } }
      local P, g = peas.variable(2, "symmetric"), peas.variable(1)
      local M =
        matrix.block { { A:t() * P + P * A, P * B, C:t() }, { B:t() * P, -g, 0 }, { C, 0, -g } }
      assert_minimum(
        1 / (2 * z * math.sqrt(1 - z * z)),
        peas.solve(g + fn.psd():at(P) + fn.psd():at(-M), { tol = 1e-7 }),
        1e-7,
        80
      )
    end
  end)

  it("finds a design that Kiefer and Wolfowitz's theorem confirms", function()
    local A, w = zeros(101, 7), peas.variable(101)
    for i = 1, 101 do
      for j = 1, 7 do
        A:set(i, j, ((i - 51) / 50) ^ (j - 1))
      end
    end
    local information = A:t() * matrix.diag(w) * A
    local run = peas.solve(fn.neg_logdet():at(information) + fn.simplex():at(w), { tol = 1e-8 })
    assert.same({ "converged", true }, { run.status, run.iterations < 40 })
    assert.near(7, (A * run:at(information):solve(A:t())):diagonal():max(), 1e-6)
  end)

  it("ends by the gap on request, and says so", function()
    local n, X = 15, peas.variable(15, "symmetric")
    local steps = matrix.block { { eye(n):diff(1) }, { zeros(1, n):set(1, 1, 1):set(1, n, -1) } }
    local f = X:dot((steps:t() * steps / -4):sym()) + fn.psd():at(X) + X:diagonal():equals(1)
    local run = solve(f, { stop = "gap", tol = 1e-7 })
    assert_minimum(-n * (1 + math.cos(math.pi / n)) / 2, run, 1e-7, 15)
    assert.matches("duality gap", run.message)
  end)

  it("stalls promptly where no point is inside, and says how accurate it is", function()
    local a, b, X = matrix.randn(4, 2, 1), matrix.randn(4, 4, 2), peas.variable(4, 4)
    local run = peas.solve(
      -X:trace()
        + fn.psd():at(matrix.block { { (a * a:t()):sym(), X }, { X:t(), (b * b:t()):sym() } }),
      { tol = 1e-13 }
    )
    assert.equal("stalled", run.status)
    assert.matches(("accurate to %.2g"):format(run.accuracy), run.message, 1, true)
    assert.near(-1, run.value / (a:t() * b):singular_values():sum(), 1e-5)
    assert.is_true(run.iterations < 400, run.iterations)
  end)
end)

describe("a run that does not converge", function()
  local A, x = matrix.randn(8, 20, 1), peas.variable(20)
  local f = x:sum() + fn.nonnegative():at(x) + (A * x):equals(A * matrix.rand(20, 1, 2))
  for _, method in ipairs { "admm", "peas", "interior" } do
    it(("returns the most accurate point of %s, with its residuals"):format(method), function()
      local last = math.huge
      for limit = 1, method == "admm" and 60 or 6 do
        local run =
          peas.solve(f, { method = method, max_iter = limit, on_iteration = function() end })
        assert.is_true(run.accuracy <= last)
        assert.is_true(run.accuracy >= math.max(run.primal_residual, run.dual_residual))
        assert.near(run.x:sum(), run.value, 1e-9)
        last = run.accuracy
      end
      assert.is_true(last < 1)
    end)
  end

  it("would converge at a tol just above its accuracy, and not below it", function()
    local run = peas.solve(f, { method = "admm", max_iter = 40, tol = 1e-7 })
    for factor, status in pairs { [1.01] = "converged", [0.5] = "max_iter" } do
      assert.equal(
        status,
        peas.solve(f, { method = "admm", max_iter = 40, tol = factor * run.accuracy }).status
      )
    end
  end)
end)
