local fails = require "spec.support.fails"
local peas = require "peas"
local matrix, nearest = peas.matrix, peas.models.nearest_correlation

local function assert_feasible(run, least)
  assert.equal("converged", run.status)
  assert.is_true(run.gap <= 1e-8 and run.x:eigenvalues()[1] >= (least or 0) - 2e-12)
  assert.matrix_near(matrix.ones(run.x.rows, 1), run.x:diagonal(), 0)
end

-- From the answer alone: Z = X − G + diag(y) must be positive semidefinite with Z (X − δI) = 0.
-- The diagonal of that product gives y.
local function assert_optimal(run, G, least)
  assert_feasible(run, least)
  local P = run.x - (least or 0) * matrix.eye(G.rows)
  local Z = run.x - G + matrix.diag(((G - run.x) * P):diagonal() / (1 - (least or 0)))
  assert.is_true((Z * P):norm() <= 1e-3 * Z:norm() * P:norm())
  assert.is_true(Z:sym():eigenvalues()[1] >= -1e-3 * Z:norm())
  assert.near((run.x - G):norm() ^ 2 / 2, run.value, 1e-12 * run.value)
end

describe("the nearest correlation matrix", function()
  local G = matrix.randn(15, 15, 1):sym()

  it("of equal correlations below the limit has the correlations -1/(n - 1)", function()
    local run = nearest(1.9 * matrix.eye(5) - 0.9)
    assert.matrix_near(1.25 * matrix.eye(5) - 0.25, run.x, 1e-8)
    assert.near(0.65 * math.sqrt(20), run.distance, 1e-8)
  end)

  it("meets the optimality conditions, also far from any correlation matrix", function()
    for _, scale in ipairs { 0.5, 30, 1e4 } do
      for _, method in ipairs { "auto", "peas" } do
        assert_optimal(nearest(scale * G, { method = method }), scale * G)
      end
    end
    assert_optimal(nearest(G, { min_eigenvalue = 0.2 }), G, 0.2)
    assert.matrix_near(matrix.eye(15), nearest(G, { min_eigenvalue = 1 }).x, 0)
  end)

  it("keeps fixed entries", function()
    -- With two correlations of 0.9 fixed, the third is at least 2 · 0.81 − 1.
    local A = matrix.new { { 1, 0.9, 0.9 }, { 0.9, 1, 0 }, { 0.9, 0, 1 } }
    local run = nearest(A, { fixed = A:greater(0) })
    assert_feasible(run)
    assert.same({ 0.9, 0.9 }, { run.x:get(1, 2), run.x:get(3, 1) })
    assert.near(0.62, run.x:get(2, 3), 1e-8)
  end)

  it("keeps a fixed block that is singular, and is feasible when cut short", function()
    local block, members = peas.models.covariance(matrix.randn(5, 10, 3)), {}
    local scale = block:diagonal():map(math.sqrt)
    for i = 1, 10 do
      members[i] = i
    end
    local A = (G / 2):assign(members, members, block:quotient(scale * scale:t()))
    local mask = matrix.zeros(15):assign(members, members, matrix.ones(10))
    local run = nearest(A, { fixed = mask })
    assert_feasible(run)
    assert.matrix_near(A:hadamard(mask), run.x:hadamard(mask), 1e-15)
    local short = nearest(A, { fixed = mask, max_iter = 2 })
    assert.is_true(short.x:eigenvalues()[1] >= -2e-12 and short.value >= run.lower_bound)
    -- A correlation of 1 makes two rows equal, so they meet halfway.
    A = matrix.new { { 1, 1, 0.9 }, { 1, 1, 0.1 }, { 0.9, 0.1, 1 } }
    assert.near(0.5, nearest(A, { fixed = A:greater(0.95) }).x:get(1, 3), 1e-7)
  end)

  it("refuses a mask whose names are in another order", function()
    local A, mask = matrix.eye(2), matrix.eye(2)
    A.names, mask.names = { cols = { "a", "b" } }, { cols = { "b", "a" } }
    fails("in the same order", nearest, A, { fixed = mask })
  end)

  it("of a correlation matrix, or of one that misses by a hair, is that matrix", function()
    for _, X in ipairs { matrix.eye(3), matrix.ones(3), nearest(G).x } do
      local run = nearest(X)
      assert_feasible(run)
      assert.matrix_near(X, run.x, 0)
      assert_feasible(nearest(X + 1e-9 * matrix.randn(X.rows, X.cols, 2):sym()))
    end
  end)

  it("says when no correlation matrix has the fixed entries", function()
    local A =
      matrix.new { { 1, 0.9, 0.9, 0 }, { 0.9, 1, -0.9, 0 }, { 0.9, -0.9, 1, 0 }, { 0, 0, 0, 1 } }
    for text, case in pairs {
      ["no correlation matrix has these fixed entries"] = { A, A:abs() },
      ["entry (1, 2) is fixed at 1.8"] = { 2 * A, A },
      ["no correlation matrix has"] = { A, matrix.ones(4) },
    } do
      local run = nearest(case[1], { fixed = case[2] })
      assert.equal("failed", run.status)
      assert.matches(text, run.message, 1, true)
    end
  end)

  it("names bad input", function()
    fails("must be symmetric", nearest, matrix.randn(3, 3, 1))
    fails("min_eigenvalue", nearest, G, { min_eigenvalue = 2 })
    fails("fixed must be 15x15", nearest, G, { fixed = matrix.eye(2) })
  end)
end)
