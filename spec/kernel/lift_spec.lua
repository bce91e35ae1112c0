local cases = require "spec.kernel.cases"
local fails = require "spec.support.fails"
local lower = require "peas.fn.lower"
local peas = require "peas"

local fn, matrix = peas.fn, peas.matrix

local function soft(values, threshold)
  return values - values:at_most(threshold):at_least(-threshold)
end

describe("the singular value lift", function()
  -- Tall and wide shapes take one product with a small matrix, or two when the rank is low.
  for _, shape in ipairs({ { 60, 60 }, { 250, 24 }, { 24, 250 }, { 30, 41 }, { 25, 25, true } }) do
    local rows, cols, symmetric = table.unpack(shape)
    it(("is within 1e-12 of the exact prox on %dx%d"):format(rows, cols), function()
      local compose = cases.composer(rows, cols, symmetric)
      for name, spectrum in pairs(cases.spectra(math.min(rows, cols), symmetric)) do
        for _, scale in ipairs({ 1, 1e-300, 1e300 }) do
          local values = scale * spectrum
          local X = compose(values)
          for _, share in ipairs({ 0.8, 0.2, 0.02001, 1e-3, 1e-6, 1.5e-9, 1e-14 }) do
            local threshold = math.max(share * scale, 1e-307)
            local expected = soft(values, threshold)
            local P, value = fn.nuclear():prox(X, threshold)
            cases.close(compose(expected), P, 1e-12, X:norm(), name)
            assert.near(expected:abs():sum(), value, 1e-12 * values:abs():sum())
            assert.equal(symmetric or false, P.symmetric)
            local ball = fn.spectral_ball(threshold)
            cases.close(compose(values - expected), ball:prox(X), 1e-12, X:norm(), name)
            assert.equal(0, ball((ball:prox(X))))
          end
          assert.near(values:abs():sum(), fn.nuclear()(X), 1e-12 * values:abs():sum())
        end
      end
    end)
  end

  -- X = a 11ᵀ/n + b S for a cyclic shift S has the singular values a + b once and b otherwise.
  it("stays accurate where the Gram matrix's rounding errors all agree", function()
    local n = 400
    local mean, shift = matrix.ones(n, n) / n, matrix.zeros(n, n)
    for i = 1, n do
      shift:set(i, i % n + 1, 1)
    end
    for _, b in ipairs({ 1e-3, 4.05e-3, 0.0205, 0.021, 0.023 }) do
      local P = fn.nuclear():prox(mean + b * shift, 0.99 * b)
      cases.close(mean + 0.01 * b * shift, P, 3e-13, 1, "b = " .. b)
    end
  end)

  it("refines the small singular values only where the prox keeps some", function()
    local calls = 0
    local counted = fn.of_singular_values(fn.custom {
      value = function(x)
        return x:abs():sum()
      end,
      prox = function(x, step)
        calls = calls + 1
        return soft(x, step)
      end,
    })
    local X = cases.composer(40, 30)(cases.spectra(30).graded)
    for step, expected in pairs({ [0.1] = 1, [1e-5] = 2 }) do
      calls = 0
      counted:prox(X, step)
      assert.equal(expected, calls)
    end
  end)

  it("serves functions that are not separable", function()
    local compose, values = cases.composer(35, 28), cases.spectra(28).graded
    for _, rank in ipairs({ 1, 4, 12, 27 }) do
      local kept = values:hadamard(values:greater(values[rank + 1]))
      cases.close(compose(kept), fn.rank_ball(rank):prox(compose(values)), 1e-12, 1, "rank")
    end
  end)

  it("has the gradient 4 X XᵀX for Σ σ⁴", function()
    for _, spectrum in pairs(cases.spectra(9)) do
      local X = cases.composer(9, 14)(spectrum)
      assert.matrix_near(4 * X * X:t() * X, fn.schatten(4):grad(X), 1e-12)
    end
  end)

  it("gives X or 0 exactly where the prox does", function()
    local X = cases.composer(12, 7)(cases.spectra(7).graded)
    assert.matrix_near(X, fn.spectral_ball(2):prox(X), 0)
    assert.equal(0, fn.nuclear(2):prox(X):norm())
  end)
end)

describe("the eigenvalue lift", function()
  it("rebuilds from the positive side, the negative side or both ends", function()
    local compose = cases.composer(210, 210, true)
    for _, shift in ipairs({ -0.95, -0.5, -0.05 }) do
      local values = matrix.rand(210, 1, 1) + shift
      local X = compose(values)
      for _, bounds in ipairs({ { 0, math.huge }, { -0.03, 0.04 }, { -0.45, 0.45 }, { 2, 3 } }) do
        local P = fn.eig_bounds(bounds[1], bounds[2]):prox(X)
        local expected = compose(values:at_least(bounds[1]):at_most(bounds[2]))
        cases.close(expected, P, 1e-13, X:norm(), "bounds")
        assert.is_true(P.symmetric)
      end
    end
  end)

  it("meets P − step P⁻¹ = X for −log det", function()
    for _, scale in ipairs({ 1, 1e-150, 1e150 }) do
      local X = matrix.randn(75, 75, 1)
      local P = fn.neg_logdet():prox(scale * X, 3 * scale ^ 2) / scale
      assert.matrix_near(X:sym(), P - 3 * P:solve(matrix.eye(75)), 1e-12)
    end
  end)

  it("is infinite off the symmetric matrices, beyond rounding", function()
    local X = matrix.new { { 2, 1 }, { 1, 2 } }
    assert.near(-math.log(3), fn.neg_logdet()(X:set(1, 2, 1 + 1e-14)), 1e-13)
    assert.equal(math.huge, fn.neg_logdet()(X:set(1, 2, 1 + 1e-9)))
    fails("outside the interior", fn.neg_logdet().grad, fn.neg_logdet(), X)
  end)

  it("gives X or 0 exactly where the prox does", function()
    local X = cases.composer(9, 9, true)(cases.spectra(9).even)
    assert.matrix_near(X, fn.psd():prox(X), 0)
    assert.equal(0, fn.psd():prox(-X):norm())
  end)
end)

describe("the Jacobian of a lifted prox", function()
  -- Values at 0, in ties of either sign, and apart; none is near a kink of the functions below.
  local function spectrum(count, signed)
    local values = {}
    for i = 1, count do
      local size = i <= 3 and 2.5 or i == count and 0 or 2 * (count - i) / count + 0.013
      values[i] = size * (signed and i % 3 == 0 and -1 or 1)
    end
    return matrix.new(values)
  end

  local function check(f, X)
    local operator = lower(f, X.rows, X.cols)
    local H, other = matrix.randn(X.rows, X.cols, 1), matrix.randn(X.rows, X.cols, 2)
    H = H / H:norm()
    local product, diagonal = operator:jacobian(X, 1, H)
    local secant = (operator:prox(X + 1e-6 * H, 1) - operator:prox(X - 1e-6 * H, 1)) / 2e-6
    cases.close(secant, product, 1e-6, 1, tostring(f))
    assert.near(other:dot(product), H:dot((operator:jacobian(X, 1, other))), 1e-12)
    assert.is_true(diagonal:min() >= 0 and diagonal:max() <= 1)
  end

  it("matches finite differences for eigenvalues", function()
    local functions = {
      fn.neg_logdet(),
      fn.neg_logdet():conjugate(),
      fn.psd():conjugate(),
      fn.eig_bounds(1.7, 9),
      fn.eig_bounds(-1.9, 1.9),
      fn.spectraplex(),
      fn.max_eigenvalue(),
    }
    for _, n in ipairs({ 5, 130 }) do
      local X = cases.composer(n, n, true)(spectrum(n, true) + 0.003)
      for _, f in ipairs(functions) do
        check(f, X)
      end
    end
  end)

  it("matches finite differences for singular values", function()
    local functions = {
      fn.nuclear(0.1),
      fn.nuclear(1.7),
      fn.nuclear(3),
      fn.schatten(3),
      fn.spectral_ball(1.7),
      fn.spectral_ball(3),
      fn.spectral_norm(),
      fn.nuclear_ball(2.9),
    }
    for _, shape in ipairs({ { 14, 14 }, { 40, 11 }, { 11, 40 }, { 6, 1 }, { 14, 14, true } }) do
      local rows, cols, symmetric = table.unpack(shape)
      local X = cases.composer(rows, cols, symmetric)(spectrum(math.min(rows, cols), symmetric))
      for _, f in ipairs(functions) do
        check(f, X)
      end
    end
  end)

  it("keeps a symmetric direction exactly symmetric", function()
    local X, H = matrix.randn(9, 9, 1):sym(), matrix.randn(9, 9, 2):sym()
    for _, f in ipairs({ fn.psd(), fn.nuclear() }) do
      local product = lower(f, 9, 9):jacobian(X, 1, H)
      assert.matrix_near(product, product:t(), 0)
    end
  end)

  it("has an exact diagonal estimate at a diagonal matrix", function()
    local wide = matrix.new { { 3, 0, 0, 0 }, { 0, 0.5, 0, 0 }, { 0, 0, 2, 0 } }
    for f, X in pairs({ [fn.nuclear()] = wide, [fn.psd()] = matrix.diag { 3, -1, 2, -4 } }) do
      local operator = lower(f, X.rows, X.cols)
      for i = 1, X.rows do
        for j = 1, X.cols do
          local unit = (0 * X):set(i, j, 1)
          local product, diagonal = operator:jacobian(X, 1, unit)
          assert.near(product:get(i, j), diagonal:get(i, j), 1e-14)
        end
      end
    end
  end)
end)
