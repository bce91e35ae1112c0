-- Problems written with variables: their terms, multipliers, starts and mistakes.
local catalogue = require "spec.support.catalogue"
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix, solve, variable = peas.fn, peas.matrix, peas.solve, peas.variable

local function converged(run)
  assert.equal("converged", run.status, run.message)
  return run
end

-- u is a subgradient of g at z exactly if the prox at z + u is z.
local function assert_subgradient(g, z, u)
  assert.matrix_near(z, (g:prox(z + u, 1)), 1e-8)
end

describe("the multipliers", function()
  local C =
    peas.models.covariance(matrix.randn(40, 6, 1) + matrix.randn(40, 1, 2) * matrix.ones(1, 6))

  it("of the graphical lasso with latent variables meet the optimality conditions", function()
    local S, L = variable(6, 6, "symmetric"), variable(6, 6, "symmetric")
    local parts = { fn.neg_logdet() + fn.linear(C), fn.l1(0.1), fn.psd() + fn.nuclear(0.2) }
    local terms = { parts[1]:at(S - L), parts[2]:at(S), parts[3]:at(L) }
    for _, method in ipairs { "auto", "admm", "peas" } do
      local run, u = converged(solve(terms[1] + terms[2] + terms[3], { method = method })), {}
      for i, e in ipairs { S - L, S, L } do
        u[i] = run:multiplier(terms[i])
        assert_subgradient(parts[i], run:at(e), u[i])
      end
      assert.matrix_near(u[1], -u[2], 1e-8)
      assert.matrix_near(u[1], u[3], 1e-8)
      assert.is_true(run.x[L].symmetric and run.x[L]:norm() > 0.1 and run.x[S]:abs():min() == 0)
    end
  end)

  it("are the change of the minimum when a constraint is nudged", function()
    local X = variable(6, 6, "symmetric")
    local function relaxation(b)
      local diagonal = X:diagonal():equals(b)
      local run = converged(solve(fn.linear(-C) + fn.psd() + diagonal))
      return run.value, run:multiplier(diagonal)
    end
    local b, nudge = 1 + matrix.rand(6, 1, 3), 1e-4 * matrix.randn(6, 1, 4)
    local u = select(2, relaxation(b))
    assert.near(-u:dot(nudge), (relaxation(b + nudge) - relaxation(b - nudge)) / 2, 1e-9)
  end)

  it("are shared out among terms that merged, scaled or sit behind a map of their own", function()
    local x, A, b = variable(5), matrix.randn(8, 4, 1), 3 * matrix.randn(8, 1, 2)
    local D, c = matrix.eye(5):diff(), matrix.randn(5, 1, 3)
    local cases = {
      { fn.least_squares(A, b), x:diff(), D },
      { fn.l1(0.3), 2 * x - 0.2, 2 * matrix.eye(5) },
      { fn.box(-0.2, 1), x, matrix.eye(5) },
      { fn.huber(0.1), x, matrix.eye(5) },
      { fn.l1(0.05), x, matrix.eye(5) },
      { fn.linear(c:slice(1, 4, 1, 1)), x:diff() + 1, D },
      { fn.l2(0.4) + fn.linf(0.1), x:diff(), D },
    }
    local f, total, value = 0, 0, 0
    for _, case in ipairs(cases) do
      case.term = case[1]:at(case[2])
      f = f + case.term
    end
    local run = converged(solve(f))
    for _, case in ipairs(cases) do
      local u = run:multiplier(case.term)
      assert_subgradient(case[1], run:at(case[2]), u)
      total, value = total + case[3]:t() * u, value + case[1](run:at(case[2]))
    end
    assert.near(0, total:norm(), 1e-8)
    assert.near(value, run.value, 1e-10)
    assert.matrix_near(
      3 * run:multiplier(cases[1].term),
      solve(3 * f):multiplier(cases[1].term),
      1e-7
    )
  end)

  it("of terms that merged into a sum on the spectrum add up to 0", function()
    local X = variable(3, "symmetric")
    local trace, largest = fn.spectraplex(2):at(X), fn.max_eigenvalue():at(X)
    local run = converged(solve(trace + largest + fn.frobenius_sq():at(X), matrix.randn(3, 3, 1)))
    -- At X = 2 I/3, the gradient of ‖X‖² is 4 I/3, and the subgradient of λmax has trace 1.
    assert.matrix_near(matrix.eye(3) / 3, run:multiplier(largest), 1e-8)
    assert.matrix_near(-5 / 3 * matrix.eye(3), run:multiplier(trace), 1e-8)
  end)

  it("are found for a norm behind a map, beside a norm of the variable", function()
    local x, c = variable(4), 3 * matrix.randn(4, 1, 1)
    -- The first map is a tight frame, whose prox the norm's follows. The second has no prox.
    for _, A in ipairs { 2 * catalogue.rotation(4, 1), matrix.eye(4):diff() } do
      local mapped, norm = fn.l1(0.2):at(A * x), fn.l2():at(x)
      local run = converged(solve(mapped + norm + fn.distance_sq(c) + fn.linf(0.1):shift(1)))
      assert_subgradient(fn.l1(0.2), A * run.x, run:multiplier(mapped))
      local rest = A:t() * run:multiplier(mapped) + run:multiplier(norm) + run.x - c
      assert_subgradient(fn.linf(0.1):shift(1), run.x, -rest)
    end
  end)

  it("are refused for merged terms that have no common point", function()
    local X = variable(3, "symmetric")
    local ball = fn.l2_ball():at(X)
    local run = solve(ball + fn.eig_bounds(2, 3):at(X) + fn.distance_sq(matrix.randn(3, 3, 1)))
    fails("their multipliers cannot be told apart", run.multiplier, run, ball)
  end)
end)

describe("f:at", function()
  local C = matrix.randn(4, 4, 3)

  it("takes every function, with the minimum that the plain function has", function()
    local B = matrix.eye(4) + 0.2 * matrix.randn(4, 4, 4)
    for _, entry in ipairs(catalogue.entries) do
      local g = entry.make(4, 4)
      for _, h in ipairs(g.convex and { g, g.has_prox and g:envelope(0.5) or nil } or {}) do
        local X = variable(4, 4)
        local run = converged(solve(h:at(B * X - 1) + fn.distance_sq(C):at(B * X - 1)))
        assert.matrix_near(solve(h + fn.distance_sq(C), C).x, run:at(B * X - 1), 1e-7)
      end
    end
  end)

  it("keeps an exact prox behind a transpose, a selection and an orthogonal map", function()
    local X, Q, mask = variable(4, 4), catalogue.rotation(4, 1), matrix.rand(4, 4, 5):greater(0.5)
    for f, expected in pairs {
      [fn.l21(0.5):at(X:t())] = fn.l21(0.5):prox(C:t(), 0.7):t(),
      [fn.l1(0.5):at(X:entries(mask))] = fn.l1(0.5 * mask):prox(C, 0.7),
      [fn.l1(0.5):at(2 * Q * X)] = Q:t() * fn.l1(1):prox(Q * C, 0.7),
      [X:diagonal():equals(1)] = fn.fixed(matrix.eye(4), 1):prox(C, 0.7),
    } do
      assert.is_true(f.exact and (f + fn.distance_sq(C)).exact)
      assert.matrix_near(expected, (f:prox(C, 0.7)), 1e-14)
      assert.matrix_near(expected, converged(solve(f + fn.distance_sq(C, 1 / 0.7))).x, 1e-9)
    end
    assert.is_false(fn.l1():at(X:diff()).exact)
  end)

  it("keeps zeros and fixed entries exact in a sum", function()
    local x, A, b = variable(7), matrix.randn(20, 7, 1), matrix.randn(20, 1, 2) + 5
    local run = converged(solve(fn.least_squares(A, b) + fn.l1(12):at(x:slice(2, 7, 1, 1))))
    assert.equal(0, run.x:abs():min())
    local X = variable(4, 4, "symmetric")
    run = converged(solve(fn.linear(C) + fn.psd() + X:diagonal():equals(1)))
    assert.matrix_near(matrix.ones(4, 1), run.x:diagonal(), 0)
  end)

  it("on one spectral term still decomposes once", function()
    local X = variable(6, 6, "symmetric")
    local barrier = fn.neg_logdet():at(X)
    local run = converged(solve(barrier + fn.nuclear(0.1), matrix.randn(6, 6, 1)))
    assert.equal(1, run.decompositions)
    assert.matrix_near(10 * matrix.eye(6), run.x, 1e-6)
    assert.matrix_near(-0.1 * matrix.eye(6), run:multiplier(barrier), 1e-6)
  end)

  it("keeps a symmetric variable symmetric under any function", function()
    local X = variable(4, 4, "symmetric")
    local run = converged(solve(fn.l21(0.3):at(X) + fn.distance_sq(C)))
    local other = variable(4, 4)
    local general = solve(fn.l21(0.3):at(other) + fn.distance_sq(C) + other:equals(other:t()))
    assert.is_true(run.x.symmetric)
    assert.matrix_near(general.x, run.x, 1e-8)
    assert.matrix_near(run.x, (fn.l21(0.3):at(X):prox(C, 1)), 1e-8)
  end)
end)

describe("a problem with variables", function()
  local x, t = variable(5, 1, { name = "x" }), variable(1, 1, { name = "t" })
  local A, b = matrix.randn(30, 5, 1), matrix.randn(30, 1, 2) + 3
  local fit = fn.distance_sq(b):at(A * x + t)
  local f = fit + fn.l1(2):at(x)

  it("has a value, a gradient and a prox that agree", function()
    local point = { [x] = matrix.ones(5, 1), [t] = 2 }
    local residual = A * point[x] + 2 - b
    assert.near(residual:dot(residual) / 2 + 10, f(point), 1e-10)
    assert.matrix_near(A:t() * residual, fit:grad(point)[x])
    assert.valid_prox(f, point)
    assert.valid_prox(fn.l1():at(x:diff()), point[x])
    assert.valid_prox(fn.l1():at(x:diff()):envelope(1), point[x])
  end)

  it("is solved by every method that takes it", function()
    local best = converged(solve(f))
    for _, method in ipairs { "admm", "peas", "ppa", "fista", "ripa", "ahpe" } do
      assert.matrix_near(best.x[x], converged(solve(f, nil, { method = method })).x[x], 1e-7)
    end
    assert.near(solve(fit).value, converged(solve(fit, { method = "igahd" })).value, 1e-9)
  end)

  it("starts from a table, or from an earlier run and its multipliers", function()
    local cold = converged(solve(f))
    assert.equal(7, solve(f, { [t] = 7 }, { max_iter = 0 }).x[t][1])
    assert.is_true(converged(solve(f, cold)).iterations <= 3)
    local nearby = fit + fn.l1(2.001):at(x)
    assert.is_true(converged(solve(nearby, cold)).iterations < solve(nearby).iterations)
    assert.near(solve(f + t).value, converged(solve(f + t, cold)).value, 1e-9)
  end)

  it("shows its expressions and multipliers to hooks, and calls no Lua without them", function()
    local last
    local run = solve(f, {
      on_iteration = function(state)
        last = { state:at(A * x + t), state:multiplier(fit) }
      end,
    })
    assert.matrix_near(run:at(A * x + t), last[1])
    assert.matrix_near(last[1] - b, last[2], 1e-8)
    local function calls(iterations)
      local count = 0
      debug.sethook(function()
        count = count + 1
      end, "c")
      run = solve(f, { method = "ppa", step = 1e-3, max_iter = iterations })
      debug.sethook()
      assert.equal(iterations, run.iterations)
      return count
    end
    assert.equal(calls(20), calls(200))
  end)

  it("prints as it was written", function()
    assert.equal(
      "2 ‖x‖₁ + {sum(x) = 1} + t",
      tostring(fn.l1(2):at(x) + x:sum():equals(1) + t)
    )
    assert.equal("1 ‖(x - t)‖", tostring(fn.l2():at(x - t)))
  end)

  it("names a mistake where it is written", function()
    local add, X = getmetatable(f).__add, variable(3, 3, { name = "X" })
    fails(
      "needs `at`, since the problem has several variables: x (5x1) and t (1x1)",
      add,
      f,
      fn.l2()
    )
    fails("takes a 30x1 matrix, but x is 5x1", fn.l1().at, fn.linear(b), x)
    fails("takes a square matrix, but x is 5x1", fn.l1().at, fn.psd(), x)
    fails("an objective is a number, but x is 5x1", add, f, x)
    fails("f:at needs an expression", fn.l1().at, fn.l1(), b)
    local flat = fn.affine(matrix.ones(1, 9), 1)
    fails("X:measure", flat.at, flat, X)
    fails("X:measure", solve, flat + fn.psd(), matrix.eye(3))
    fails("X:measure", flat.__add, flat, fn.linear(matrix.eye(3)))
    fails("not a variable of the problem", solve, f, { [X] = 1 })
    fails("must be a table from variables to matrices", solve, f, b)
    local run = solve(f)
    fails("is not a term of this problem", run.multiplier, run, fn.l1(2):at(x))
    fails("needs one term", run.multiplier, run, f)
    fails("X is not a variable of this problem", run.at, run, X)
  end)
end)
