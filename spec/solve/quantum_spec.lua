-- Quantities of quantum information against their closed forms, in random complex bases.
local core = require "peas.core"
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix
local kron, eye = matrix.kron, matrix.eye

local D, BIT = fn.quantum_relative_entropy(), math.log(2)
local X, Z = matrix.new { { 0, 1 }, { 1, 0 } }, matrix.diag { 1, -1 }
local Y = matrix.complex(0, 1) * X * Z

local function h(p)
  return -p * math.log(p, 2) - (1 - p) * math.log(1 - p, 2)
end

local function random(rows, cols, seed)
  return matrix.complex(matrix.randn(rows, cols, seed), matrix.randn(rows, cols, seed + 1000))
end

local function unitary(n, seed)
  return (random(n, n, seed):svd())
end

local function state(n, rank, seed)
  local G = random(n, rank, seed)
  return (G * G:h()):sym() / G:dot(G)
end

local function entangled(d)
  local vector = eye(d):reshape(d * d, 1)
  return vector * vector:t()
end

-- With `bounded`, the lower bound must hold and be close.
local function has_minimum(expected, f, bounded, options)
  local run = peas.solve(f, options or {})
  assert.equal("converged", run.status, run.message)
  assert.near(expected, run.value, 1e-7)
  if bounded then
    assert.is_true(run.lower_bound <= expected + 1e-12, run.lower_bound - expected)
    assert.near(expected, run.lower_bound, 1e-5)
  end
  return run
end

local function damping(gamma)
  return {
    matrix.diag { 1, math.sqrt(1 - gamma) },
    matrix.new { { 0, math.sqrt(gamma) }, { 0, 0 } },
  }
end

-- The errors are the same in each of the bases.
local function key_rate(bases, e, seed)
  local U, rho, agreements = unitary(4, seed), peas.variable(4, "hermitian"), {}
  for k, P in ipairs(bases) do
    agreements[k] = kron(P, P:conj()):kraus { U }
  end
  local zero, one = (eye(2) + Z) / 2, (eye(2) - Z) / 2
  local copied = rho:kraus { matrix.block { kron(zero, eye(2)), kron(one, eye(2)) } * U:h() }
  local pinched = copied:kraus { kron(zero, eye(4)), kron(one, eye(4)) }
  return D:at(copied, pinched) / BIT
    + fn.psd():at(rho)
    + rho:trace():equals(1)
    + rho:measure(agreements):equals(1 - 2 * e)
end

for seed = 1, tonumber(os.getenv("PEAS_ROUNDS") or 2) do
  describe("in the basis " .. seed .. ", peas finds", function()
    it("diamond distances from the identity", function()
      local function distance(expected, choi, d)
        local turn = kron(unitary(d, seed), unitary(d, seed + 1))
        local W, rho = peas.variable(d * d, "hermitian"), peas.variable(d, "hermitian")
        local cones = fn.psd():at(W) + fn.psd():at(kron(eye(d), rho) - W)
        local gain = W:dot((choi - entangled(d)):kraus { turn })
        has_minimum(-expected, -2 * gain + cones + rho:trace():equals(1))
      end
      local gate = matrix.diag(matrix.complex({ 1, math.cos(1.1) }, { 0, math.sin(1.1) }))
      distance(2 * math.sin(0.55), entangled(2):kraus { kron(gate, eye(2)) }, 2)
      distance(0.6 * (1 - 1 / 9), 0.7 * entangled(3) + 0.3 * eye(9) / 3, 3)
      local K = damping(0.2)
      distance(0.4, entangled(2):kraus { kron(K[1], eye(2)), kron(K[2], eye(2)) }, 2)
    end)

    it("the key rates of BB84 and of six states", function()
      for _, e in ipairs { 1e-4, 0.02, 0.11 } do
        has_minimum(1 - h(e), key_rate({ X, Z }, e, seed), true)
        has_minimum(
          (1 - e) * (1 - h((1 - 1.5 * e) / (1 - e))),
          key_rate({ X, Y, Z }, e, seed),
          true
        )
      end
    end)

    it("the entanglement of Werner states, also of a pure one", function()
      for d, p in pairs { [2] = 0.8, [3] = 0.6, [4] = 0.95 } do
        local swap, turn =
          entangled(d):partial_transpose({ d, d }, 2), kron(unitary(d, seed), unitary(d, 9))
        local werner = p * (eye(d * d) - swap) / (d * d - d)
          + (1 - p) * (eye(d * d) + swap) / (d * d + d)
        local sigma = peas.variable(d * d, "hermitian")
        local separable = sigma:trace():equals(1)
          + fn.psd():at(sigma:partial_transpose({ d, d }, 2))
        has_minimum(1 - h(p), D:at(werner:kraus { turn }, sigma) / BIT + separable, true)
        local pure = state(d * d, 1, seed)
        local entropy = -fn.von_neumann()(pure:partial_trace({ d, d }, 1))
        has_minimum(entropy, D:at(pure, sigma) + separable, true)
      end
    end)

    it("the capacity of two pure states", function()
      local a, b = state(3, 1, seed), state(3, 1, seed + 1)
      local p = peas.variable(2)
      local f = fn.von_neumann():at(p:combine { a, b }) / BIT + fn.simplex():at(p)
      has_minimum(-h((1 + math.sqrt(a:dot(b))) / 2), f, true)
    end)

    it("the entanglement-assisted capacity of amplitude damping", function()
      local gamma, best = 0.3, 0
      for k = 1, 19999 do
        local p = k / 20000
        best = math.max(best, h(p) + h((1 - gamma) * p) - h(gamma * p))
      end
      local turn = kron(unitary(2, seed), unitary(2, seed + 1))
      local rho = peas.variable(2, "hermitian")
      local joint = rho:kraus { turn * matrix.block(damping(gamma)) * unitary(2, seed + 2) }
      local f = D:at(joint, kron(joint:partial_trace({ 2, 2 }, 2), eye(2)))
        + fn.von_neumann():at(joint:partial_trace({ 2, 2 }, 1))
      has_minimum(-best, f / BIT + fn.spectraplex():at(rho), true)
    end)

    it("the rate of a source at a distortion", function()
      local turn, joint =
        kron(unitary(2, seed), unitary(2, seed + 1)), peas.variable(4, "hermitian")
      local distortion = joint:dot((eye(4) - entangled(2) / 2):kraus { turn })
      local f = D:at(joint, kron(eye(2), joint:partial_trace({ 2, 2 }, 1))) / BIT
        + 1
        + joint:partial_trace({ 2, 2 }, 2):equals(eye(2) / 2)
      for _, limit in ipairs { 0.01, 0.3 } do
        local rate = 2 - h(limit) - limit * math.log(3, 2)
        has_minimum(rate, f + distortion:leq(limit), true)
        has_minimum(rate, f + distortion:leq(limit) + fn.psd():at(joint), true)
      end
    end)

    it("the best chance of telling two qubits apart", function()
      local r, s = matrix.new { 0.3, -0.5, 0.4 }, matrix.new { -0.6, 0.1, 0.7 }
      local difference = ((r - s):combine { X, Y, Z } / 2):kraus { unitary(2, seed) }
      local M = peas.variable(2, "hermitian")
      has_minimum(
        -0.5 - (r - s):norm() / 4,
        fn.eig_bounds(0, 1):at(M) - M:dot(difference) / 2 - 0.5
      )
    end)
  end)
end

describe("the quantum relative entropy", function()
  local function logarithm(A)
    local values, V = A:eigh()
    return V * matrix.diag(values:map(math.log)) * V:h()
  end

  it("has the value of its definition, and is infinite outside its domain", function()
    local rho, sigma, pure = state(4, 4, 1), state(4, 4, 2), state(4, 1, 3)
    assert.near(rho:dot(logarithm(rho) - logarithm(sigma)), D(rho, sigma), 1e-12)
    assert.near(-pure:dot(logarithm(sigma)), D(pure, sigma), 1e-12)
    assert.near(0, D(pure, pure), 1e-12)
    assert.equal(math.huge, D(rho, pure))
    assert.equal(math.huge, D(rho, sigma - eye(4)))
  end)

  it("keeps its derivatives accurate for close and for tiny eigenvalues", function()
    local node = require("peas.fn.node").new
    local rho, E = state(3, 3, 1):real(), matrix.randn(3, 3, 2):sym()
    local f =
      node("quantum_relative_entropy", { first = 0, second = 3, data = rho, rows = 3, cols = 3 })
    for _, s in ipairs { 1, 1e-14 } do
      for _, gap in ipairs { 0, 1e-15, 1e-11, 1e-7 } do
        -- At a multiple of the identity the gradient is −ρ/s.
        local sigma = s * matrix.diag { 1, 1 + gap, 1 + 2 * gap }
        assert.matrix_near(-rho, s * f:grad(sigma), 1e-14 + 2 * gap)
        local expected = (rho * E + E * rho) / 2
        -- The prox at σ + t ∇f(σ) is σ, and its Jacobian is (I + t H)⁻¹.
        local step, input = s * s, sigma + s * s * f:grad(sigma)
        local product = core.operator(f, 3, 3):jacobian(input, step, E + expected)
        assert.matrix_near(E, product, 1e-6)
      end
    end
  end)

  it("is minimised by every method, in either argument or both", function()
    local given, V, W = state(3, 3, 1), peas.variable(3, "hermitian"), peas.variable(3, "hermitian")
    local dephased = given:hadamard(eye(3))
    local coherence = fn.von_neumann()(given) - fn.von_neumann()(dephased)
    local diagonal = V:hadamard(1 - eye(3)):equals(0) + V:trace():equals(1)
    for _, method in ipairs { "auto", "interior", "admm", "peas" } do
      local options = { method = method, tol = 1e-9 }
      has_minimum(coherence, D:at(given, V) + diagonal, true, options)
      has_minimum(coherence, D:at(W, V) + diagonal + W:equals(given), false, options)
      has_minimum(0, D:at(V, given) + V:trace():equals(1), true, options)
    end
  end)

  it("can be bounded", function()
    -- The least energy within a relative entropy of I/2 is that of a Gibbs state.
    local rho, p = peas.variable(2, "hermitian"), 0.9
    local ball = D:at(rho, eye(2) / 2):leq((1 - h(p)) * BIT)
    has_minimum(1 - 2 * p, rho:dot(Y) + rho:trace():equals(1) + ball)
    ball = D:at(eye(2) / 2, rho):leq(-math.log(4 * p * (1 - p)) / 2)
    has_minimum(1 - 2 * p, rho:dot(Y) + rho:trace():equals(1) + ball)
  end)

  it("keeps its first argument within the range of a singular second", function()
    local sigma, rho = state(4, 2, 1), peas.variable(4, "hermitian")
    assert.matrix_near(sigma, has_minimum(0, D:at(rho, sigma) + rho:trace():equals(1)).x, 1e-6)
  end)

  it("has a lower bound that holds wherever a run ends", function()
    for _, max_iter in ipairs { 1, 3, 6 } do
      local run = peas.solve(key_rate({ X, Z }, 0.05, 1), { max_iter = max_iter })
      assert.is_true(run.lower_bound <= 1 - h(0.05))
    end
    local free = peas.variable(2, "hermitian")
    assert.is_nil(peas.solve(D:at(eye(2), free) + free:trace()).lower_bound)
  end)

  it("refuses what is not self-adjoint, or of another shape", function()
    fails("self-adjoint", D.at, D, peas.variable(2, 2), eye(2))
    fails("3x3", D.at, D, peas.variable(2, "hermitian"), eye(3))
    fails("infinite everywhere", D.at, D, -eye(2), peas.variable(2, "hermitian"))
  end)
end)

describe("the relative entropy of entries", function()
  local K, q = fn.relative_entropy(), matrix.new { 0.2, 0.3, 0.5 }

  it("has the value of its definition", function()
    assert.near(math.log(2), K(matrix.new { 0, 0, 1 }, q), 1e-15)
    assert.equal(math.huge, K(q, matrix.new { 0, 0, 1 }))
  end)

  it("is minimised by every method, in either argument or both", function()
    local x, y = peas.variable(3), peas.variable(3)
    for _, method in ipairs { "auto", "interior", "admm", "peas" } do
      local options = { method = method, tol = 1e-9 }
      has_minimum(2 * math.log(2), K:at(x, q) + x:sum():equals(2), true, options)
      has_minimum(-math.log(2), K:at(q, y) + y:sum():equals(2), true, options)
      local sums = x:sum():equals(1) + y:sum():equals(3)
      has_minimum(-math.log(3), K:at(x, y) + sums + x:slice(1, 1, 1, 1):equals(0.5), false, options)
    end
  end)
end)
