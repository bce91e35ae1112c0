local expression = require "peas.expression"
local fails = require "spec.support.fails"
local peas = require "peas"
local close = require("spec.expression.support").close
local matrix, variable = peas.matrix, peas.variable

local X, y = variable(3, 2, { name = "X" }), variable(3, { name = "y" })
local S = variable(3, { symmetric = true, name = "S" })
local L = variable(3, 3, { symmetric = true, name = "L" })
local A, B = matrix.randn(3, 3, 1), matrix.randn(3, 2, 2)

describe("a variable", function()
  it("is a vector, a matrix or a symmetric matrix", function()
    local function kind(v)
      return { v.rows, v.cols, v.symmetric }
    end
    assert.same({ 4, 1, false }, kind(variable(4)))
    assert.same({ 4, 4, false }, kind(variable(4, 4)))
    assert.same({ 4, 4, true }, kind(variable(4, 4, "symmetric")))
    assert.same({ 4, 4, true }, kind(variable(4, "symmetric")))
    assert.is_true(expression.is(X) and not expression.is(A) and not expression.is {})
  end)

  it("refuses a wrong shape or kind", function()
    fails("rows must be a whole number from 1", variable, 0)
    fails("must be square, got 2x3", variable, 2, 3, "symmetric")
    fails('"complex" or a table of options, got "psd"', variable, 2, 2, "psd")
    fails("a 50000x50000 result is too large", variable, 50000, 50000)
  end)
end)

describe("an expression", function()
  it("lists its variables once, in order of creation", function()
    local ids = {}
    for k, v in ipairs((L * B + matrix.diag(y) * B - (S - L) * B + X).variables) do
      ids[k] = v.id
    end
    assert.same({ X.id, X.id + 1, X.id + 2, X.id + 3 }, ids)
  end)

  it("cannot be changed, not even through its data", function()
    local M, C = A:copy(), B:copy()
    local e = C + M * X
    M:set(1, 1, 100)
    C:set(1, 1, 100)
    e.constant:set(2, 1, 100)
    table.remove(e.variables)
    close(A * B + B, expression.value(e, { [X] = B }))
    close(M * B, expression.value(M * X, { [X] = B }))
    assert.is_nil((X + B - B).constant)
    fails("cannot be changed", function()
      e.rows = 1
    end)
  end)

  it("reads as it was written", function()
    assert.equal("S - L", tostring(S - L))
    assert.equal("diag(S) - (y + 1)", tostring(S:diagonal() - (y + 1)))
    assert.equal("-0.5 * ([3x3] * X)' / 2", tostring(-0.5 * (A * X):t() / 2))
    local P = peas.variable(S.rows, S.cols, { symmetric = true, name = "P" })
    assert.equal("2 * (P - L)", tostring(expression.substitute(2 * (S - L), S, P)))
    assert.equal("2 * (S - L)", tostring(expression.substitute(2 * S, S, S - L)))
  end)

  it("knows when it is symmetric", function()
    local P = A * S
    -- stylua: ignore
    for k, e in ipairs {
      S - 2 * L + 1, S + matrix.ones(3), P:sym(), P + P:t(), A * S * A:t(), A:t() * S + S * A,
      matrix.diag(y), matrix.block { { S, y }, { y:t(), 1 } }, matrix.kron(matrix.eye(2), S),
    } do
      assert.is_true(e.symmetric, k)
    end
    for k, e in ipairs { S + A, P - P:t(), A * S * A, S:hadamard(A), S:slice(1, 2, 2, 3) } do
      assert.is_false(e.symmetric, k)
    end
  end)

  it("is recognised as a multiple of a variable", function()
    local function factor(e, v)
      local found, c = expression.identity_of(e)
      return found == v and c
    end
    assert.equal(-2, factor(B - 2 * X, X))
    assert.equal(2, factor(S:t() + S:sym() + L - L, S))
    assert.equal(3, factor(matrix.eye(3) * X:t():t():hadamard(3 * matrix.ones(3, 2)), X))
    for _, e in ipairs { X:t(), y:t(), X:reshape(2, 3), S - L, 0 * X, A * X, X:hadamard(B) } do
      assert.is_nil(expression.identity_of(e))
    end
  end)

  it("has a frame bound under orthonormal rows, and none under nearly such", function()
    local Q = A:svd():slice(1, 2, 1, 3)
    close(9, expression.frame_bound(3 * Q * X + 1))
    assert.equal(2, expression.frame_bound(S - L))
    assert.is_nil(expression.frame_bound((Q + 1e-9) * X))
  end)

  it("takes the symmetric part of a symmetric variable's value", function()
    close(A * A:sym(), expression.value(A * S, { [S] = A }))
    close((A:t() * A:abs()):sym(), expression.adjoint(A * S, A:abs())[S])
    fails("the value of S must be a matrix, got nil", expression.value, S - L, { [L] = A })
    fails("the value of X must be 3x2, got a 3x3 matrix", expression.value, X, { [X] = A })
  end)
end)

describe("a mistake in an expression", function()
  local gap = matrix.sparse(3, 2, { 2 }, { 1 }, 0 / 0)
  local names = { X = X, y = y, S = S, A = A, B = B, gap = gap, matrix = matrix }
  for source, message in pairs {
    ["X + S"] = "+: the shapes differ: 3x2 and 3x3",
    ["A - X"] = "-: the shapes differ: 3x3 and 3x2",
    ["B * X"] = "cannot multiply a 3x2 by a 3x2 matrix",
    ["X * matrix.sparse(A)"] = "cannot multiply a 3x2 by a 3x3 matrix",
    ["S * X"] = "the product of two unknowns, S (3x3) and X (3x2), is not affine",
    ["y:dot(y)"] = "dot: the product of two unknowns",
    ["A:hadamard(X)"] = "hadamard: the shapes differ: 3x3 and 3x2",
    ["A / S"] = "divided by a number that is not 0, got a 3x3 matrix / a 3x3 expression",
    ["X / 0"] = "divided by a number that is not 0",
    ["X + gap"] = "must be finite, but entry (2, 1) is NaN",
    ["X * (1 / 0)"] = "must be a finite number, got inf",
    ["X * 1e200 * 1e200"] = "the coefficients of the expression overflow",
    ["X + {}"] = "an expression, a matrix or a number expected, got a table",
    ["X:trace()"] = "trace needs a square matrix, got 3x2",
    ["X:reshape(4, 2)"] = "cannot reshape a 3x2 matrix to 4x2",
    ["X:slice(1, 4, 1, 1)"] = "i2 must be a whole number from 1 to 3, got 4",
    ["X:select({ 1 }, { 3 })"] = "cols: each index must be a whole number from 1 to 2, got 3",
    ["X:measure { A }"] = "measure: the shapes differ: 3x2 and 3x3",
    ["matrix.diag(X)"] = "diag needs a vector, got a 3x2 matrix",
    ["matrix.block { X, S }"] = "row 1 is 3x2 and row 2 is 3x3",
    ["X:apply { forward = A.t }"] = "apply: adjoint must be a function, got nil",
    ["X:apply { forward = A.t, adjoint = A.copy }"] = "returns must be 3x2, got a 2x3 matrix",
    ["A + (A * S):apply { forward = A.t, adjoint = A.copy }"] = "for a random 3x3 X and 3x3 Y",
    ["X:apply { forward = A.abs, adjoint = A.abs }"] = "or forward is not linear",
  } do
    it("is reported at its line: " .. source, function()
      local chunk = assert(load("\nlocal e = " .. source, "=script", "t", names))
      fails("script:2: ", chunk)
      fails(message, chunk)
    end)
  end
end)
