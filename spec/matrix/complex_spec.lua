require "peas.assertions"
local core = require "peas.core"
local fails = require "spec.support.fails"
local matrix = require "peas.matrix"

local complex, near = matrix.complex, assert.matrix_near
local i = complex(0, 1)

local function random(rows, cols, seed)
  return complex(matrix.randn(rows, cols, seed), matrix.randn(rows, cols, seed + 100))
end

--- The real matrix that acts as Z does.
local function embedded(Z)
  return matrix.block { { Z:real(), -Z:imag() }, { Z:imag(), Z:real() } }
end

describe("a complex matrix", function()
  local A, B, H = random(3, 4, 1), random(4, 2, 2), random(4, 4, 3):sym()
  local R = matrix.randn(4, 4, 4)

  it("has parts, which it shares with nothing", function()
    local re = matrix.new { { 1, 2 } }
    local Z = complex(re, { { 3, -4 } })
    re:set(1, 1, 9)
    Z:real():set(1, 1, 9);
    (Z + 1):set(1, 1, 9, 9)
    Z:conj():set(1, 1, 9, 9)
    assert.same({ { { 1, 2 } }, { { 3, -4 } } }, { Z:totable() })
    assert.same({ 2, -4 }, { Z:get(1, 2) })
    assert.same({ 2, -4 }, { Z[2]:get(1) })
    assert.same({ 2, true, false, false }, { #Z, Z.complex, re.complex, matrix.sparse(re).complex })
    assert.is_nil(Z[3])
    assert.is_true(matrix.is_matrix(Z))
    near({ { 10 ^ 0.5, 20 ^ 0.5 } }, Z:abs())
    assert.near(5e200, complex(3e200, 4e200):norm(), 1e186)
  end)

  it("has the arithmetic of its real embedding", function()
    near(embedded(A) * embedded(B), embedded(A * B))
    near(embedded(A):t(), embedded(A:h()))
    near(A:h():conj(), A:t())
    for _, X in ipairs { R, matrix.sparse(R) } do
      near(embedded(A) * embedded(R), embedded(A * X))
      near(embedded(R) * embedded(B), embedded(X * B))
      near(embedded(R) - embedded(H), embedded(X - H))
      near(complex(0, R), i * X)
      near(complex(0, -R), X / i)
      near(complex(R, -1), X - i)
      near(H:hadamard(complex(R)), X:hadamard(H))
      assert.near(R:dot(H:real()), X:dot(H), 1e-12)
    end
    assert.near(embedded(A):dot(embedded(A + i)) / 2, A:dot(A + i), 1e-12)
    near(A, A:hadamard(A + 1):quotient(A + 1))
    near(R, R:quotient(H):hadamard(H))
    near(matrix.ones(3, 4), (1 / A):hadamard(A))
  end)

  it("acts as a scalar if it is 1x1", function()
    near({ -1 }, i * i)
    near(complex(-0.2, 0.4), complex(1, 2) / complex(3, -4))
    near(complex(2, -1), 2 - i)
    near(-i, 1 / i)
    near(i, complex(0, 1e200) / complex(1e200, 0))
    near(complex(-A:imag(), A:real()), A * i)
    near(complex(0, 1 / R), i / R)
    near(
      complex { { 0, 0 }, { 0, 0 } } + i * matrix.new { { 0, -1 }, { 1, 0 } },
      matrix.block { { 0, -i }, { i, 0 } }
    )
  end)

  it("keeps the Hermitian type where the result is Hermitian", function()
    local S = R:sym()
    for _, Z in ipairs {
      H + S,
      2 * H - 1,
      H / 3,
      -H,
      H * H,
      H:t(),
      H:conj(),
      H:h(),
      H:hadamard(H),
      H:slice(2, 3, 2, 3),
      matrix.kron(H, H),
      matrix.kron(S, H),
      H:kraus { A },
      matrix.new({ 1, 2 }):combine { H, S },
    } do
      assert.is_true(Z.symmetric)
      near(Z:h(), Z, 0)
    end
    for _, Z in ipairs {
      H + R,
      i * H,
      H + i,
      i * S,
      H * S,
      H:general(),
      H:slice(1, 2, 2, 3),
      complex({ 1, 2 }, 1):combine { H, S },
    } do
      assert.is_false(Z.symmetric)
    end
    assert.same({ H:real():trace() }, { H:trace() })
    assert.same({ 0, 2 }, { (i * matrix.eye(2)):trace() })
    assert.same({ 1, -2 }, { H:copy():set(1, 2, 1, 2):get(2, 1) })
    assert.same({ 0, -1 }, { H:copy():assign({ 1 }, { 3 }, i):get(3, 1) })
    fails("diagonal of a Hermitian matrix is real", H.set, H, 1, 1, i)
  end)

  it("goes to and from its real layouts", function()
    assert.same(
      { { 1 }, { 3 }, { 2 }, { 4 } },
      core.interleaved(complex({ 1, 2 }, { 3, 4 })):totable()
    )
    near(A, core.from_interleaved(core.interleaved(A)), 0)
    near(H:real() + H:imag(), core.folded(H + i * H))
    near(H, core.from_folded(core.folded(H)))
    assert.is_true(core.from_interleaved(core.interleaved(H), true).symmetric)
  end)

  it("is factorised", function()
    for _, shape in ipairs { { 1, 1 }, { 1, 5 }, { 7, 3 }, { 40, 50 }, { 90, 30 }, { 60, 60 } } do
      local Z, n = random(shape[1], shape[2], 5), shape[1]
      local U, s, V = Z:svd()
      near(Z, U * matrix.diag(s) * V:h())
      near(matrix.eye(#s), V:h() * V)
      near(s, Z:singular_values())
      assert.near(embedded(Z):singular_values()[1], s[1], 1e-10)
      local P = Z * Z:h() + matrix.eye(n)
      local values, vectors = P:eigh()
      near(P, vectors * matrix.diag(values) * vectors:h())
      near(values, P:sym():eigenvalues())
      near(P, P:chol() * P:chol():h())
      assert.near(embedded(P):logdet() / 2, P:logdet(), 1e-9)
      near(Z, (P + i) * (P + i):solve(Z))
      near(Z, P:real() * P:real():solve(Z))
      near(Z:real(), P * P:solve(Z:real()))
    end
    assert.is_nil(H:logdet())
    fails("not Hermitian", H.eigh, H + i)
    fails("singular", H.solve, i * matrix.ones(4), B)
    fails("entry (1, 1) is Inf", H.svd, complex(0, math.huge))
  end)

  it("has the structural operations", function()
    local v = complex({ 1, 2, 3 }, { 0, 5, 6 })
    near(
      complex(
        { { 1, 2, 3 }, { 2, 1, 2 }, { 3, 2, 1 } },
        { { 0, -5, -6 }, { 5, 0, -5 }, { 6, 5, 0 } }
      ),
      matrix.toeplitz(v)
    )
    near(complex({ { 1, 2 }, { 2, 3 } }, { { 0, 5 }, { 5, 6 } }), matrix.hankel(v))
    near(complex({ 1, 1 }, { 5, 1 }), v:diff())
    near(v, matrix.diag(v):diagonal())
    near(v:select({ 1, 3 }, { 1 }), v:entries(matrix.new { 1, 0, 1 }))
    near({ 75, 6, 11 }, v:measure { v, matrix.sparse(matrix.ones(3, 1)), i * matrix.ones(3, 1) })
    near(H + complex(2, 5) * R + complex(3, 6) * H, v:combine { H, matrix.sparse(R), H })
    near(matrix.block { A, complex(2, 5) * A, complex(3, 6) * A }, matrix.kron(v, A))
    near(
      v:conj(),
      v:map(function(x, y)
        return x, -y
      end)
    )
    near(
      { 1, 7, 9 },
      v:map(function(x, y)
        return x + y
      end)
    )
    near(complex({ 7, 2 }, { 8, 3 }), complex({ 1, 2 }, { 0 / 0, 3 }):fill_missing(complex(7, 8)))
  end)

  it("takes partial traces and transposes of products", function()
    local kron, dims = matrix.kron, { 2, 3, 4 }
    local X, Y, Z = random(2, 2, 6), random(3, 3, 7), random(4, 4, 8)
    local all = kron(kron(X, Y), Z)
    near(kron(X, Z) * complex(Y:trace()), all:partial_trace(dims, 2))
    near(Y * complex(kron(X, Z):trace()), all:partial_trace(dims, { 3, 1 }))
    near(complex(all:trace()), all:partial_trace(dims, { 1, 2, 3 }))
    near(kron(kron(X:t(), Y), Z:t()), all:partial_transpose(dims, { 1, 3 }))
    near(
      all:partial_trace(dims, 1):real(),
      matrix.sparse(all:real()):partial_trace(dims, 1):dense()
    )
    near(A * R * A:h() + A:real() * R * A:real():t(), R:kraus { A, matrix.sparse(A:real()) })
    fails("the product of dims is 6, but the matrix is 24x24", all.partial_trace, all, { 2, 3 }, 1)
    fails("system 2 is named twice", all.partial_trace, all, dims, { 2, 2 })
    fails("from 1 to 3, got 0", all.partial_transpose, all, dims, 0)
    fails("needs operators with 4 columns", H.kraus, H, { B })
  end)

  it("prints with its names", function()
    local Z = complex({ { 1, 2 }, { 2, 3 } }, { { 0, -0.5 }, { 0.5, 0 } }):sym()
    Z.names = { cols = { "a", "b" } }
    assert.equal(
      "2x2 Hermitian matrix\n       a       b\n    1+0i  2-0.5i\n  2+0.5i    3+0i",
      tostring(Z:copy())
    )
  end)

  it("is refused by name where only real data have a meaning", function()
    fails("max has no meaning for a complex matrix", A.max, A)
    fails(
      "X must be a real matrix, got a 3x4 complex matrix",
      require("peas.arguments").finite_matrix,
      A,
      "X"
    )
    fails("got peas.complex", R.at_least, R, H)
    fails("the mask must be a real matrix", H.entries, H, H)
    fails("the shapes of the parts differ", complex, R, A:real())
    fails("the real part must be a matrix, got nil", complex)
  end)
end)
