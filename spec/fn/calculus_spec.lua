local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local function quartic(lower)
  return fn.scalar {
    value = function(x)
      return x ^ 4
    end,
    derivative = function(x)
      return 4 * x ^ 3
    end,
    lower = lower,
  }
end

describe("the calculus", function()
  local X, C = matrix.randn(4, 4, 1), matrix.randn(4, 4, 2)
  local S = (C * C:t()):sym()

  it("gives the values that the rules define", function()
    local f = fn.nuclear(0.5) + fn.huber(1)
    assert.near(fn.nuclear(0.5)(X) + fn.huber(1)(X) + 2, (f + 2)(X), 1e-13)
    assert.near(3 * f(X), (3 * f)(X), 1e-13)
    assert.near(f(X - C), f:shift(C)(X), 1e-13)
    assert.near(f(-2 * X), f:scale_input(-2)(X), 1e-13)
    assert.near(fn.huber(0.3)(X) / 0.3, fn.l1():envelope(0.3)(X), 1e-13)
    assert.near(fn.l1():envelope(0.5)(X), fn.l1():envelope(0.2):envelope(0.3)(X), 1e-13)
    assert.near(X:at_most(0):norm(), fn.nonnegative():distance()(X), 1e-13)
    assert.near(fn.spectral_norm(2)(X), fn.nuclear_ball(2):conjugate()(X), 1e-13)
    assert.near(-S:logdet() - 4, fn.neg_logdet():conjugate()(-S), 1e-10)
    assert.equal(0, (0 * f)(X))
    local a, b = fn.distance_sq(C, S:abs()), fn.distance_sq(S, 2)
    assert.near(a(X) + b(X), (a + b)(X), 1e-11)
    assert.near(a(-2 * (X - S)), a:scale_input(-2):shift(S)(X), 1e-9)
  end)

  it("merges separable spectral terms in any number and order", function()
    local terms = {
      fn.neg_logdet(),
      fn.nuclear(0.2),
      2 * fn.von_neumann(),
      fn.schatten(3, 0.1),
      fn.frobenius_sq(0.3),
      fn.of_eigenvalues(quartic()),
      fn.trace_inverse(),
      fn.eig_bounds(0, 50),
      fn.linear(S),
    }
    for first = 1, #terms do
      local f = terms[first]
      for i = 1, #terms - 1 do
        f = f + terms[(first + 2 * i - 1) % #terms + 1]
      end
      assert.is_true(f.exact)
      local values = (X - 0.7 * S):sym():eigenvalues()
      for i, p in ipairs(f:prox(X, 0.7):eigenvalues()) do
        local slope = -1 / p
          + 0.2
          + 2 * (math.log(p) + 1)
          + 0.3 * p ^ 2
          + 0.6 * p
          + 4 * p ^ 3
          - p ^ -2
        assert.near(values[i], p + 0.7 * slope, 1e-11)
      end
    end
  end)

  it("solves ridge precision estimation exactly", function()
    local f = fn.neg_logdet() + fn.linear(S) + fn.frobenius_sq(0.1)
    local run = peas.solve(f, matrix.eye(4))
    assert.is_true(f.exact)
    assert.equal("converged", run.status)
    assert.matrix_near(matrix.eye(4), run.x * (S + 0.2 * run.x), 1e-9)
  end)

  it("has an exact prox for a norm or ball after a homogeneous term", function()
    for _, f in ipairs { fn.l1(0.3) + fn.l21(), fn.l2_ball() + fn.psd(), fn.linf() + fn.l2() } do
      assert.is_true(f.exact)
      assert.valid_prox(f, X)
    end
  end)

  it("lifts a function of one number", function()
    local entropy = fn.scalar {
      value = function(x)
        return x * math.log(x)
      end,
      derivative = function(x)
        return math.log(x) + 1
      end,
      lower = 0,
    }
    for _, step in ipairs { 1e-6, 1, 1e20 } do
      assert.matrix_near(
        fn.von_neumann():prox(X, step),
        fn.of_eigenvalues(entropy):prox(X, step),
        1e-13
      )
      assert.matrix_near(
        fn.schatten(4):prox(X, step),
        fn.of_singular_values(quartic()):prox(X, step),
        1e-13
      )
    end
    assert.equal(1, peas.solve(fn.of_eigenvalues(entropy), X).decompositions)
  end)

  it("refuses to lift what lacks the symmetry", function()
    local first = fn.custom {
      value = function(x)
        return x[1] ^ 2
      end,
      grad = function(x)
        return (0 * x):set(1, 1, 2 * x[1])
      end,
    }
    for _, g in ipairs { fn.l1(matrix.new { 1, 2 }), fn.l21(), first, fn.nuclear() } do
      fails("permutations", fn.of_eigenvalues, g)
    end
    local lopsided = fn.scalar { value = math.exp, derivative = math.exp }
    for _, g in ipairs { fn.simplex(), fn.box(0, 1), fn.sum_largest(1), quartic(0), lopsided } do
      fails("even", fn.of_singular_values, g)
    end
  end)

  it("carries traits along", function()
    for f, traits in pairs {
      [fn.nuclear()] = { true, false, true },
      [(fn.neg_logdet() + fn.nuclear()):envelope(1)] = { true, true, true },
      [2 * fn.schatten(3):scale_input(2):conjugate()] = { true, true, true },
      [fn.nuclear():shift(C)] = { true, false, false },
      [fn.huber() + fn.least_squares(C, X)] = { true, true, false },
      [fn.rank_ball(1):distance() + fn.frobenius_sq()] = { false, false, true },
      [fn.rank_ball(1):envelope(1)] = { false, false, true },
    } do
      assert.same(traits, { f.convex, f.smooth, f.spectral }, tostring(f))
    end
    assert.is_true(peas.solve(fn.rank_ball(1) + fn.distance_sq(C), X).nonconvex)
  end)

  it("prints the formula", function()
    local f = fn.neg_logdet() + fn.nuclear(0.1)
    assert.equal("-log det X + 0.1 ‖X‖*", tostring(f))
    assert.equal("envelope[-log det · + 0.1 ‖·‖*; 1](X)", tostring(f:envelope(1)))
    assert.equal("2 (3 ‖(X - C)‖₁)", tostring(2 * fn.l1(3):shift(C)))
  end)

  it("says what a rule lacks", function()
    local logistic = fn.logistic(C, { 1, 0, 0, 1 })
    fails("needs a prox", logistic.envelope, logistic, 1)
    fails("needs a gradient", logistic.grad, fn.l1(), X)
    fails("needs a set", logistic.distance, fn.l1())
    fails("nonconvex", logistic.conjugate, fn.rank_ball(1))
    fails("the shapes differ", logistic.__add, logistic, fn.linear(C))
    fails("the domain is empty", logistic.__add, fn.neg_logdet(), fn.eig_bounds(-2, 0))
    fails("the factor c", logistic.__mul, -1, fn.l1())
  end)
end)
