local cases = require "spec.kernel.cases"
local fails = require "spec.support.fails"
local matrix = require("peas").matrix

local function tridiagonal(n, diagonal, beside)
  local T = matrix.zeros(n, n):sym()
  for i = 1, n do
    T:set(i, i, diagonal(i))
    if i < n then
      T:set(i, i + 1, beside(i))
    end
  end
  return T
end

local function constant(value)
  return function()
    return value
  end
end

local function check_orthonormal(Q, label)
  cases.close(matrix.eye(Q.cols), Q:t() * Q, 2e-14, math.sqrt(Q.cols), label)
end

local function check_eigh(X, label)
  local values, V = X:eigh()
  check_orthonormal(V, label)
  cases.close(X * V, V * matrix.diag(values), 1e-14, X:norm(), label)
  for i = 2, #values do
    assert(values[i - 1] <= values[i], label)
  end
  assert.matrix_near(values, X:eigenvalues(), 0)
  return values
end

describe("eigh", function()
  it("solves every small size, and sizes on both sides of each block", function()
    for n = 1, 70 do
      check_eigh(matrix.randn(n, n, n):sym(), "n = " .. n)
    end
    for _, n in ipairs({ 97, 98, 128, 193, 386, 1101 }) do
      check_eigh(matrix.randn(n, n, n):sym(), "n = " .. n)
    end
  end)

  it("finds the second difference's eigenvalues 2 − 2 cos(iπ/(n + 1))", function()
    local values = check_eigh(tridiagonal(200, constant(2), constant(-1)), "second difference")
    for i = 1, 200 do
      assert.near(2 - 2 * math.cos(i * math.pi / 201), values[i], 1e-14)
    end
  end)

  it("finds the integers of Clement's matrix", function()
    local clement = tridiagonal(101, constant(0), function(i)
      return math.sqrt(i * (101 - i))
    end)
    for i, value in ipairs(check_eigh(clement, "Clement")) do
      assert.near(2 * i - 102, value, 1e-12)
    end
  end)

  it("keeps vectors orthogonal in the clusters of glued Wilkinson matrices", function()
    for _, glue in ipairs({ 1, 1e-4, 1e-8, 1e-12, 1e-15, 0 }) do
      local glued = tridiagonal(210, function(i)
        return math.abs((i - 1) % 21 - 10)
      end, function(i)
        return i % 21 == 0 and glue or 1
      end)
      check_eigh(glued, "glue " .. glue)
    end
  end)

  it("solves tridiagonal matrices with entries of wildly different sizes", function()
    for seed = 1, 120 do
      local n, decades = 3 + seed % 60, ({ 3, 18, 300 })[seed % 3 + 1]
      local sizes, signs = matrix.rand(2 * n, 1, seed), matrix.randn(2 * n, 1, seed)
      local wild = tridiagonal(n, function(i)
        return seed % 2 + signs[i] * 10 ^ (-decades * sizes[i])
      end, function(i)
        return signs[n + i] * 10 ^ (-decades * sizes[n + i])
      end)
      check_eigh(wild, "seed " .. seed)
    end
  end)

  it("solves hard spectra and matrices of low rank at every scale", function()
    local compose = cases.composer(90, 90, true)
    for _, scale in ipairs({ 1, 1e-300, 1e300 }) do
      for name, spectrum in pairs(cases.spectra(90, true)) do
        check_eigh(compose(scale * spectrum), name)
      end
      check_eigh(matrix.ones(90, 90) * scale, "ones")
    end
  end)

  it("is exact on a diagonal matrix", function()
    local values = check_eigh(matrix.diag { 3, 1e-150, -2, 0, 1e150, 3 }, "diagonal")
    assert.same({ { -2, 0, 1e-150, 3, 3, 1e150 } }, values:t():totable())
    assert.equal(0, check_eigh(matrix.zeros(5, 5), "zero"):norm())
  end)
end)

describe("svd", function()
  it("is accurate and orthogonal through the Gram matrix and through LAPACK", function()
    local shapes = { { 200, 15 }, { 15, 200 }, { 20, 20 }, { 17, 20 }, { 7, 1 }, { 1, 7 } }
    for _, shape in ipairs(shapes) do
      local compose, count = cases.composer(shape[1], shape[2]), math.min(shape[1], shape[2])
      for name, spectrum in pairs(cases.spectra(count)) do
        for _, scale in ipairs({ 1, 1e-300, 1e300 }) do
          local X = compose(scale * spectrum)
          local U, s, V = X:svd()
          check_orthonormal(U, name)
          check_orthonormal(V, name)
          cases.close(X, U * matrix.diag(s) * V:t(), 1e-14, X:norm(), name)
          cases.close(s, X:singular_values(), 1e-14, X:norm(), name)
          for i = 2, count do
            assert(s[i - 1] >= s[i] and s[i] >= 0, name)
          end
        end
      end
    end
  end)
end)

describe("solve", function()
  it("is accurate where rows and columns differ wildly in scale", function()
    local A, X = matrix.randn(30, 30, 1), matrix.randn(30, 7, 2)
    local function scales(seed)
      return matrix.diag(matrix.rand(30, 1, seed):map(function(share)
        return 10 ^ (seed * 6 * (share - 0.5))
      end))
    end
    local rows, cols = scales(40), scales(2)
    assert.matrix_near(X, cols * (rows * A * cols):solve(rows * A * X), 1e-12)
  end)

  it("makes up for the growth of Wilkinson's matrix", function()
    local A, X = matrix.eye(45):general(), matrix.randn(45, 3, 1)
    for i = 1, 45 do
      for j = 1, i - 1 do
        A:set(i, j, -1)
      end
      A:set(i, 45, 1)
    end
    assert.matrix_near(X, A:solve(A * X), 1e-14)
  end)

  it("refuses a singular matrix and an answer that overflows", function()
    local B, rounded = matrix.ones(2, 1), matrix.new { { 1, 1 }, { 1, 1 + 2 ^ -52 } }
    for _, A in ipairs({ matrix.zeros(2), matrix.ones(2), rounded }) do
      fails("singular to working precision", A.solve, A, B)
    end
    fails("overflowed", B.solve, matrix.eye(2) * 1e-200, B * 1e200)
  end)
end)
