local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

describe("the catalogue", function()
  local X, S = matrix.new { { 3, 0 }, { -4, 0.5 } }, matrix.new { { 2, 1 }, { 1, 2 } }
  local log = math.log

  it("has the values that its formulas give by hand", function()
    for _, case in ipairs {
      { fn.l1(2), X, 15 },
      { fn.l1(S), X, 11 },
      { fn.l2(2), X, 2 * math.sqrt(25.25) },
      { fn.linf(2), X, 8 },
      { fn.l21(2), X, 11 },
      { fn.huber(1), X, 2.5 + 3.5 + 0.125 },
      { fn.sum_largest(2), X, 3.5 },
      { fn.linear(S), X, 3 },
      { fn.distance_sq(S, 2), X, 29.25 },
      { fn.distance_sq(matrix.new { { 1, 0 / 0 }, { 0 / 0, 0 } }, matrix.eye(2)), X, 2.125 },
      { fn.quadratic(S, matrix.new { 1, 0 }), matrix.new { 1, 2 }, 8 },
      { fn.least_squares(matrix.ones(3, 2), matrix.new { 1, 2, 3 }), matrix.new { 1, 2 }, 2.5 },
      {
        fn.logistic(S, { 0, 1 }),
        matrix.new { 1, 0 },
        log(1 + math.exp(2)) + log(1 + math.exp(-1)),
      },
      { fn.neg_logdet(), S, -log(3) },
      { fn.von_neumann(), S, 3 * log(3) },
      { fn.von_neumann(), matrix.ones(2), 2 * log(2) },
      { fn.trace_inverse(), S, 4 / 3 },
      { fn.max_eigenvalue(), -S, -1 },
      { fn.nuclear(2), -S, 8 },
      { fn.frobenius_sq(2), S, 20 },
      { fn.schatten(3, 2), S, 56 },
      { fn.spectral_norm(2), -S, 6 },
      { fn.ky_fan(2), matrix.diag { 1, -5, 3 }, 8 },
    } do
      assert.near(case[3], case[1](case[2]), 1e-13, tostring(case[1]))
    end
  end)

  it("projects as worked out by hand", function()
    local v, D = matrix.new { 2, -1, 0.5 }, matrix.diag { 2, -1, 0.5 }
    for _, case in ipairs {
      { fn.box(0, 1), v, { 1, 0, 0.5 } },
      { fn.nonnegative(), v, { 2, 0, 0.5 } },
      { fn.simplex(2), v, { 1.75, 0, 0.25 } },
      { fn.l1_ball(2), v, { 1.5, -0.5, 0 } },
      { fn.l2_ball(1), matrix.new { 3, 4 }, { 0.6, 0.8 } },
      { fn.halfspace(matrix.ones(3, 1), 0), v, { 1.5, -1.5, 0 } },
      { fn.affine(matrix.ones(2, 3), matrix.new { 3, 3 }), v, { 2.5, -0.5, 1 } },
      { fn.fixed(matrix.new { 0, 1, 0 }, 7), v, { 2, 7, 0.5 } },
      { fn.psd(), D, matrix.diag { 2, 0, 0.5 } },
      { fn.eig_bounds(0.1, 1), D, matrix.diag { 1, 0.1, 0.5 } },
      { fn.spectraplex(), D, matrix.diag { 1, 0, 0 } },
      { fn.fantope(2), D, matrix.diag { 1, 0, 1 } },
      { fn.spectral_ball(0.7), D, matrix.diag { 0.7, -0.7, 0.5 } },
      { fn.nuclear_ball(2), D, matrix.diag { 1.5, -0.5, 0 } },
      { fn.rank_ball(2), D, matrix.diag { 2, -1, 0 } },
    } do
      local P, value = case[1]:prox(case[2], 5)
      assert.matrix_near(case[3], P, 1e-14)
      assert.same({ 0, 0, math.huge }, { value, case[1](P), case[1](case[2]) })
    end
  end)

  it("solves the Schatten prox equation for any exponent", function()
    for _, q in ipairs { 1.0001, 1.2, 4 / 3, 1.5, 2, 2.5, 3, 4, 50 } do
      for _, root in ipairs { 1e-3, 0.9, 7 } do
        for _, step in ipairs { 1e-9, 1, 1e25 } do
          local x = root + step * 0.1 * q * root ^ (q - 1)
          local P = fn.schatten(q, 0.1):prox(matrix.new { -x }, step)
          assert.near(x, -P[1] + step * 0.1 * q * (-P[1]) ^ (q - 1), 1e-13 * x)
        end
      end
    end
  end)

  it("counts rounding as inside, and more than that as outside", function()
    local skew = matrix.new { { 0, 1 }, { -1, 0 } }
    assert.near(-log(3), fn.neg_logdet()(S + 1e-15 * skew), 1e-14)
    assert.equal(math.huge, fn.neg_logdet()(S + 1e-9 * skew))
    assert.equal(math.huge, fn.neg_logdet()(matrix.diag { 1, 0 }))
    assert.equal(0, fn.psd()(matrix.diag { 1, -1e-15 }))
    assert.equal(math.huge, fn.psd()(matrix.diag { 1, -1e-9 }))
  end)

  it("keeps its own copy of the data", function()
    local C = S:copy()
    local f = fn.linear(C)
    C:set(1, 1, 100)
    assert.equal(3, f(X))
  end)

  it("names a bad argument", function()
    fails("nuclear: mu", fn.nuclear, -1)
    fails("schatten: q", fn.schatten, 0.5)
    fails("lo must not exceed hi", fn.eig_bounds, 2, 1)
    fails("l1: weight, entry (2, 1)", fn.l1, X)
    fails(
      "distance_sq: C, entry (1, 1)",
      fn.distance_sq,
      matrix.new { 0 / 0, 1 },
      matrix.ones(2, 1)
    )
    fails("positive semidefinite", fn.quadratic, -S)
    fails("the set is empty", fn.affine, matrix.ones(2, 2), matrix.new { 1, 2 })
    fails("labels must be", fn.logistic, S, { 1, 2 })
    fails("fantope must be at most 2", fn.fantope(3), S)
    fails("square", fn.psd(), matrix.ones(2, 3))
    fails("X must be 2x2", fn.linear(S), matrix.ones(2, 3))
    fails("entry (2, 1) is NaN", fn.nuclear(), matrix.new { 1, 0 / 0 })
    fails("step", fn.l1().prox, fn.l1(), X, 0)
    fails("gamma", fn.l1().envelope, fn.l1(), 0)
  end)
end)
