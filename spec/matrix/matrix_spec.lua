local matrix = require("peas").matrix

describe("a matrix", function()
  local A = matrix.new { { 1, 2, 3 }, { 4, 5, 6 } }

  it("is made from rows, a list or a shape", function()
    assert.same({ 2, 3 }, { A.rows, A.cols })
    assert.same({ { 1, 2, 3 }, { 4, 5, 6 } }, A:totable())
    assert.same({ { 1 }, { 2 } }, matrix.new({ 1, 2 }):totable())
    assert.same({ { 0, 0 } }, matrix.zeros(1, 2):totable())
    assert.same({ { 1, 1 }, { 1, 1 } }, matrix.ones(2):totable())
    assert.same({ { 1, 0 }, { 0, 1 } }, matrix.eye(2):totable())
    assert.same({ { 2, 0 }, { 0, 3 } }, matrix.diag({ 2, 3 }):totable())
    assert.same({ { 1, 0 }, { 0, 5 } }, matrix.diag(A:diagonal()):totable())
  end)

  it("draws seeded numbers with the right moments", function()
    local X, U = matrix.randn(400, 500, 1), matrix.rand(400, 500, 1)
    assert.matrix_near(X, matrix.randn(400, 500, 1), 0)
    assert.near(0, X:dot(matrix.randn(400, 500, 2)) / 2e5, 0.01)
    assert.near(0, X:sum() / 2e5, 0.01)
    assert.near(1, X:dot(X) / 2e5, 0.01)
    assert.near(3, X:hadamard(X):norm() ^ 2 / 2e5, 0.1)
    assert.near(1 / 3, U:dot(U) / 2e5, 0.003)
    assert.is_true(U:min() >= 0 and U:max() < 1)
  end)

  it("computes", function()
    assert.same({ { 14, 32 }, { 32, 77 } }, (A * A:t()):totable())
    assert.same({ { 6 }, { 15 } }, (A * matrix.ones(3, 1)):totable())
    assert.same({ { 0, 1, 2 }, { 3, 4, 5 } }, ((2 * A + A) / 3 - 1):totable())
    assert.same({ { 60, 30, 20 }, { 15, 12, 10 } }, (60 / A):totable())
    assert.same({ { 2, 3, 4 }, { 5, 6, 7 } }, (1 - -A):totable())
    assert.same({ { 2, 3 } }, A:slice(1, 1, 2, 3):totable())
    assert.same({ { 6, 4 } }, A:select({ 2 }, { 3, 1 }):totable())
    assert.same({ { 2, 2, 3 }, { 4, 4, 4 } }, A:at_least(2):at_most(4):totable())
    assert.same({ { 0, 0, 0 }, { 1, 1, 1 } }, A:greater(3):totable())
    assert.matrix_near(A, A:hadamard(A):map(math.sqrt), 0)
    assert.same({ 91, 21, 91 }, { A:dot(A), A:sum(), (A * A:t()):trace() })
    assert.same({ 6, 2, 3 }, { A:max() })
    assert.same({ { 7 }, { 1 } }, matrix.new({ 0 / 0, 1 }):fill_missing(7):totable())
  end)

  it("takes norms at any scale", function()
    for _, scale in ipairs { 1e-300, 1, 1e300 } do
      assert.near(5, (matrix.new { 3, 4 } * scale):norm() / scale, 1e-14)
    end
  end)

  it("keeps the symmetric type exactly symmetric", function()
    local S = matrix.randn(37, 37, 1):sym()
    local kept = { S + S, S / 3, 1 - S, S * S, S:t(), S:map(math.exp), S:slice(2, 5, 2, 5) }
    for _, X in ipairs(kept) do
      assert.is_true(X.symmetric)
      assert.matrix_near(X, X:general():t(), 0)
    end
    assert.is_false((S + matrix.randn(37, 37, 2)).symmetric)
    assert.equal(9, S:copy():set(1, 2, 9):get(2, 1))
    assert.equal(S:get(2, 1), S:general():set(1, 2, 9):get(2, 1))
    assert.equal(9, S:copy():assign({ 1 }, { 2 }, matrix.new { 9 }):get(2, 1))
  end)

  it("reads a vector like a list", function()
    local v = matrix.new { 5, 6 }
    assert.same({ 2, 5, 6 }, { #v, v[1], v:get(2) })
    assert.is_nil(v[3])
  end)

  it("prints its shape and its corners", function()
    assert.equal("2x3 matrix\n  1  2  3\n  4  5  6", tostring(A))
    assert.equal(8, select(2, tostring(matrix.eye(500)):gsub("\n", "")))
  end)

  it("factorises", function()
    local X = matrix.randn(7, 4, 1)
    local S = (X:t() * X):sym()
    local values, Q = S:eigh()
    assert.matrix_near(S, Q * matrix.diag(values) * Q:t(), 1e-13)
    assert.matrix_near(values, S:eigenvalues(), 1e-13)
    for _, Y in ipairs { X, X:t() } do
      local U, s, V = Y:svd()
      assert.matrix_near(Y, U * matrix.diag(s) * V:t(), 1e-13)
      assert.matrix_near(matrix.eye(4), V:t() * V, 1e-13)
      assert.near(values[4], Y:singular_values()[1] ^ 2, 1e-12)
    end
    local L = S:chol()
    assert.equal(0, L:get(1, 2))
    assert.matrix_near(S, L * L:t(), 1e-13)
    assert.near(values:map(math.log):sum(), S:logdet(), 1e-12)
    assert.is_nil((-S):logdet())
    assert.matrix_near(X:t(), S * S:solve(X:t()), 1e-12)
  end)

  it("names what is wrong", function()
    local holed = matrix.new { { 1, 0 }, { 0, math.huge } }
    for _, case in ipairs {
      { "row 2 must be a list of 2", matrix.new, { { 1, 2 }, { 3 } } },
      { "entry (1, 2) must be a number", matrix.new, { { 1, "2" } } },
      { "at least one row", matrix.zeros, 0, 3 },
      { "too large", matrix.zeros, 1e9, 1e9 },
      { "row 3 is out of range", A.get, A, 3, 1 },
      { "2x3 and 3x2", A.hadamard, A, A:t() },
      { "cannot multiply a 2x3 by a 2x3", getmetatable(A).__mul, A, A },
      { "square", A.eigh, A },
      { "not symmetric", A.eigh, A:slice(1, 2, 1, 2) },
      { "entry (2, 2) is Inf", A.svd, holed },
      { "not positive definite", A.chol, -matrix.eye(2) },
      { "singular", A.solve, matrix.ones(2), matrix.ones(2) },
    } do
      local passed, message = pcall(table.unpack(case, 2))
      assert.is_false(passed)
      assert.matches(case[1], message, 1, true)
    end
  end)
end)
