-- Sparse data in the catalogue, and the sparse factor under every method.
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix
local sparse, zeros, ones = matrix.sparse, matrix.zeros, matrix.ones

-- The differences of a long vector, without a dense matrix on the way.
local function differences(n)
  local places = zeros(n, 1)
  for i = 1, n do
    places:set(i, 1, i)
  end
  return sparse(n, n, places, places, 1):diff()
end

describe("sparse data", function()
  local A = matrix.randn(5, 8, 1):hadamard(matrix.rand(5, 8, 2):greater(0.4))
  local b, X = matrix.randn(5, 1, 3), matrix.randn(8, 1, 4)
  for name, data in pairs {
    quadratic = { A:t() * A, X },
    least_squares = { A, b, matrix.rand(5, 1, 5) },
    logistic = { A, b:greater(0) },
    affine = { A, b },
    halfspace = { X:hadamard(X:greater(0)), 0.1 },
    linear = { X:hadamard(X:greater(0)) },
  } do
    it(("gives %s the value, the prox and the minimum of dense data"):format(name), function()
      local f, g = fn[name](table.unpack(data)), fn[name](sparse(data[1]), table.unpack(data, 2))
      local P = f.has_prox and f:prox(X, 0.7) or X
      assert.near(f(P), g(P), 1e-12)
      assert.matrix_near(P, f.has_prox and g:prox(X, 0.7) or X, 1e-8)
      local rest = fn.l1(0.1) + fn.distance_sq(X)
      assert.matrix_near(peas.solve(f + rest, X).x, peas.solve(g + rest, X).x, 1e-7)
      fails("finite", fn[name], sparse(data[1]) / 0, table.unpack(data, 2))
    end)
  end

  it("stays sparse in a quadratic of 100,000 unknowns, which is singular", function()
    local n = 100000
    local D, x = differences(n), peas.variable(n)
    local run = peas.solve(
      fn.quadratic(D:t() * D):at(x) + x[1]:equals(0) + x[n]:equals(n - 1),
      { tol = 1e-8 }
    )
    assert.equal("converged", run.status)
    assert.near((n - 1) / 2, run.value, 1e-4)
  end)

  it("keeps the null space of a quadratic, along which it can be unbounded", function()
    local D = differences(50)
    assert.equal("unbounded", peas.solve(fn.quadratic(D:t() * D, ones(50, 1)), zeros(50, 1)).reason)
  end)

  it("is refused as an indefinite quadratic", function()
    local bad = { { { 1, 2 }, { 2, 1 } }, { { 0, 1 }, { 1, 1 } }, { { -1, 0 }, { 0, 1 } } }
    for _, Q in ipairs(bad) do
      fails("positive semidefinite", fn.quadratic, sparse(matrix.new(Q)))
    end
  end)
end)

describe("the sparse factor", function()
  it("is reported", function()
    assert.matches("^CHOLMOD %d+%.%d+$", peas.info().suitesparse)
  end)

  -- The straight line from 0 to 1 has the least energy. Conjugate gradients alone need a product
  -- for each of its points in every solve.
  for _, method in ipairs { "admm", "peas", "interior" } do
    it(("spares %s the conjugate gradients on a long chain"):format(method), function()
      local n, x = 20000, peas.variable(20000)
      local f = fn.frobenius_sq():at(differences(n) * x) + x[1]:equals(0) + x[n]:equals(1)
      local run = peas.solve(f, { method = method, adaptive = true, tol = 1e-7 })
      assert.equal("converged", run.status)
      assert.near(1, run.value * (n - 1), 1e-6)
      assert.is_true(run.products < 2000, run.products)
    end)
  end

  it("serves a grid", function()
    -- Each pixel is pulled up by 1 and bounded by its neighbours, so a pyramid rises from the edge.
    local n = 61
    local X, edge, volume = peas.variable(n, n), zeros(n, n), 0
    for i = 1, n do
      for j = 1, n do
        local height = math.min(i - 1, j - 1, n - i, n - j)
        edge:set(i, j, height == 0 and 1 or 0)
        volume = volume + height
      end
    end
    local slopes = fn.box(-1, 1):at(X:diff(1)) + fn.box(-1, 1):at(X:diff(2))
    local run = peas.solve(-X:sum() + slopes + fn.fixed(edge, 0):at(X))
    assert.same({ "converged", "interior" }, { run.status, run.method })
    assert.near(-volume, run.value, 1e-8 * volume)
  end)
end)
