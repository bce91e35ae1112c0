-- The operators on interleaved and folded arrays, against the real matrix [Re, −Im; Im, Re].
local cases = require "spec.kernel.cases"
local catalogue = require "spec.support.catalogue"
local core = require "peas.core"
local fails = require "spec.support.fails"
local lower = require "peas.fn.lower"
local node = require "peas.fn.node"
local peas = require "peas"

local fn, matrix = peas.fn, peas.matrix

-- The matrix that picks the real parts of m interleaved rows, or with 1 the imaginary ones.
local function picker(m, part)
  local S = matrix.zeros(m, 2 * m)
  for i = 1, m do
    S:set(i, 2 * i - 1 + part, 1)
  end
  return S
end

local function parts(X, field)
  if field == "folded" then
    return (X + X:t()) / 2, (X - X:t()) / 2
  end
  return picker(X.rows // 2, 0) * X, picker(X.rows // 2, 1) * X
end

local function array(re, im, field)
  return field == "folded" and re + im or picker(re.rows, 0):t() * re + picker(re.rows, 1):t() * im
end

local function embedded(X, field)
  local re, im = parts(X, field)
  return matrix.block { { re, -im }, { im, re } }
end

local function random(m, n, field, seed)
  return matrix.randn(field == "folded" and m or 2 * m, n, seed)
end

local function hermitian(X)
  local re, im = parts(X, "interleaved")
  return array((re + re:t()) / 2, (im - im:t()) / 2)
end

local function lifted(f, field)
  return node.changed(f, { field = field })
end

local function on_moduli(f, field)
  return node.new("modulus", { inner = f, field = field })
end

local function check_jacobian(f, X)
  local operator = lower(f, X.rows, X.cols)
  local H, other = matrix.randn(X.rows, X.cols, 11), matrix.randn(X.rows, X.cols, 12)
  H = H / H:norm()
  local product, diagonal = operator:jacobian(X, 1, H)
  local secant = (operator:prox(X + 1e-6 * H, 1) - operator:prox(X - 1e-6 * H, 1)) / 2e-6
  cases.close(secant, product, 1e-6, 1, tostring(f))
  assert.near(other:dot(product), H:dot((operator:jacobian(X, 1, other))), 1e-12)
  assert.is_true(diagonal:min() >= 0 and diagonal:max() <= 1)
end

-- To a solve, f is then just a function of a real array.
local function plain(f)
  f = node.named(f, "g($)")
  f.family, f.spectral = nil, false
  return f
end

-- Minimises the term plus ‖X − C‖²/2 by "interior", whose path alone must come close.
local function solve_inside(term, X, C, value)
  local run = peas.solve(term + fn.distance_sq(C):at(X), { method = "interior" })
  local last = 1
  for k, method in ipairs(run.trace.method) do
    last = method == "interior" and k or last
  end
  assert.equal("converged", run.status, run.message)
  assert.near(value, run.trace.value[last], 1e-6 * math.max(1, math.abs(value)))
  return run
end

local function check_cones(f, C)
  local X = peas.variable(C.rows, C.cols)
  for _, g in ipairs { f, (2.5 * f):scale_input(-1.5):shift(0.3 * C), f:envelope(0.6) } do
    local P, value = lower(g, C.rows, C.cols):prox(C, 1)
    assert.matrix_near(
      P,
      solve_inside(plain(g):at(X), X, C, value + (P - C):norm() ^ 2 / 2).x,
      1e-7
    )
  end
end

for _, field in ipairs { "interleaved", "folded" } do
  local oblong = field == "folded" and {} or { { 40, 11 }, { 11, 40 }, { 12, 15 }, { 6, 1 } }
  local shapes = { { 1, 1 }, { 2, 2 }, { 7, 7 }, { 100, 100 }, table.unpack(oblong) }

  describe("a lift on " .. field .. " arrays", function()
    local separable = {
      fn.psd(),
      fn.psd():conjugate(),
      fn.eig_bounds(-9, 0.4),
      fn.neg_logdet(),
      fn.von_neumann(),
      fn.nuclear(2),
      fn.spectral_ball(3),
      fn.schatten(3),
    }
    local function each(list, check)
      for _, shape in ipairs(shapes) do
        local X = random(shape[1], shape[2], field, 1)
        for _, f in ipairs(list) do
          if f.singular or shape[1] == shape[2] then
            check(f, X)
            if field == "interleaved" and shape[1] == 7 then
              check(f, hermitian(X))
            end
          end
        end
      end
    end

    it("has the prox, the value and the gradient of the real embedding", function()
      each(separable, function(f, X)
        local operator = lower(lifted(f, field), X.rows, X.cols)
        local P, value = operator:prox(X, 0.7)
        local expected, twice = f:prox(embedded(X, field), 0.7)
        cases.close(expected, embedded(P, field), 1e-12, 1 + X:norm(), tostring(f))
        assert.near(twice / 2, value, 1e-9)
        assert.near(value, operator:value(P), 1e-9)
        if f.has_grad and X.cols < 100 then
          cases.close(f:grad(expected), embedded(operator:grad(P), field), 1e-9, 1, "gradient")
        end
      end)
    end)

    it("has the Jacobian of finite differences", function()
      local list =
        { fn.spectraplex(), fn.max_eigenvalue(), fn.nuclear_ball(2.9), fn.spectral_norm() }
      each(table.move(separable, 1, #separable, 5, list), function(f, X)
        check_jacobian(lifted(f, field), X)
      end)
    end)

    it("is accurate beyond one panel of vectors, and at every scale", function()
      local X = random(200, 200, field, 6)
      for _, make in ipairs { fn.nuclear, fn.psd } do
        local operator = lower(lifted(make(), field), X.rows, X.cols)
        local expected = make():prox(embedded(X, field), 0.1)
        for _, scale in ipairs { 1, 1e-300, 1e300 } do
          local P = operator:prox(scale * X, 0.1 * scale) / scale
          cases.close(expected, embedded(P, field), 1e-12, X:norm(), "scale " .. scale)
        end
      end
    end)

    it("keeps a point of its set bit for bit, and its result exactly Hermitian", function()
      local X = random(9, 9, field, 7)
      local P = lower(lifted(fn.neg_logdet(), field), X.rows, 9):prox(X, 1)
      assert.matrix_near(P, lower(lifted(fn.psd(), field), X.rows, 9):prox(P, 1), 0)
      assert.matrix_near(P, field == "folded" and P or hermitian(P), 0)
      local value = lower(lifted(fn.max_eigenvalue(), field), X.rows, 9):value(X)
      assert.equal(field == "folded", value < math.huge)
    end)

    it("decomposes once, and rebuilds in its layout", function()
      for _, kind in ipairs { "eigen", "singular" } do
        local X = random(9, 9, field, 2)
        local decomposition, values, skew = core.decompose(X, kind, field)
        assert.near(X:norm() ^ 2, values:norm() ^ 2 + skew ^ 2, 1e-11)
        assert.matrix_near(3 * X, decomposition:rebuild(3 * values, 3 * skew), 1e-12)
      end
      fails(
        "no " .. field .. " array has the shape 3x2",
        core.decompose,
        matrix.ones(3, 2),
        "singular",
        field
      )
      fails("the field must be", core.decompose, matrix.ones(2, 2), "eigen", "complex")
    end)

    -- Within a bound, these functions are smooth cones. The bound is met at a known prox.
    it("can be bounded in a conic program", function()
      local C = random(4, 4, field, 5)
      local X = peas.variable(C.rows, 4)
      for _, f in ipairs { fn.neg_logdet(), fn.von_neumann(), fn.schatten(3) } do
        local P, value = lower(lifted(f, field), C.rows, 4):prox(C, 0.7)
        local run =
          solve_inside(plain(lifted(f, field)):at(X):leq(value), X, C, (P - C):norm() ^ 2 / 2)
        assert.matrix_near(P, run.x, 1e-6)
      end
    end)

    for _, entry in ipairs(catalogue.entries) do
      local sample = entry.make(3, 3)
      if
        sample
        and sample.kind == "spectral_lift"
        and sample.convex
        and not entry.name:find "^of_"
      then
        it("has a conic form for " .. entry.name, function()
          for _, shape in ipairs {
            { 3, 3 },
            { 1, 1 },
            field ~= "folded" and sample.singular and { 2, 4 } or nil,
          } do
            check_cones(
              lifted(entry.make(table.unpack(shape)), field),
              random(shape[1], shape[2], field, 3)
            )
          end
        end)
      end
    end
  end)

  describe("a function of the moduli of " .. field .. " arrays", function()
    local n = field == "folded" and 4 or 3
    local weights = n == 4 and matrix.rand(4, 4, 1):sym() or matrix.rand(4, 3, 1)
    local list =
      { fn.l1(0.8), fn.l1(weights), fn.linf(2), fn.l1_ball(3), fn.huber(0.9), fn.box(-1, 1) }
    list[#list + 1] = field ~= "folded" and fn.l21() or nil
    local X = random(4, n, field, 4):set(1, 2, 0):set(2, 1, 0):set(2, 2, 0)

    it("keeps the phases, and has the Jacobian of finite differences", function()
      local re, im = parts(X, field)
      local moduli = (re:hadamard(re) + im:hadamard(im)):map(math.sqrt)
      for _, f in ipairs(list) do
        local sizes, expected = f:prox(moduli, 0.7)
        local ratios = sizes:quotient(moduli:at_least(1e-300))
        local operator = lower(on_moduli(f, field), X.rows, n)
        local P, value = operator:prox(X, 0.7)
        assert.matrix_near(array(re:hadamard(ratios), im:hadamard(ratios), field), P, 1e-14)
        assert.near(expected, value, 1e-13)
        assert.near(expected, operator:value(P), 1e-13)
        local dual = lower(on_moduli(f, field):conjugate(), X.rows, n)
        assert.matrix_near(X, P + 0.7 * dual:prox(X / 0.7, 1 / 0.7), 1e-13)
        if f.smooth then
          assert.matrix_near((X - P) / 0.7, operator:grad(P), 1e-13)
        end
        check_jacobian(on_moduli(f, field), X)
      end
    end)

    it("has a conic form", function()
      for _, f in ipairs(list) do
        check_cones(on_moduli(f, field), X)
      end
    end)
  end)
end

describe("the complex singular value lift", function()
  -- U diag(values) Vᴴ, where U and V are orthogonal matrices between diagonal ones of phases.
  local function composer(rows, cols)
    local compose = cases.composer(rows, cols)
    local angles = 6
      * (
        matrix.rand(rows, 1, 1) * matrix.ones(1, cols)
        + matrix.ones(rows, 1) * matrix.rand(1, cols, 2)
      )
    return function(values)
      local X = compose(values)
      return array(X:hadamard(angles:map(math.cos)), X:hadamard(angles:map(math.sin)))
    end
  end

  it("is within 1e-12 of the exact prox, for tiny values and at every scale", function()
    for _, shape in ipairs { { 30, 30 }, { 70, 12 }, { 12, 70 } } do
      local compose = composer(table.unpack(shape))
      local nuclear = lower(lifted(fn.nuclear(), "interleaved"), 2 * shape[1], shape[2])
      for name, spectrum in pairs(cases.spectra(math.min(table.unpack(shape)))) do
        for _, scale in ipairs { 1, 1e-300, 1e300 } do
          local values = scale * spectrum
          local X = compose(values)
          for _, share in ipairs { 0.2, 1e-3, 1.5e-9 } do
            local threshold = math.max(share * scale, 1e-307)
            local capped = values:at_most(threshold)
            cases.close(compose(values - capped), nuclear:prox(X, threshold), 1e-12, X:norm(), name)
            local ball = lower(lifted(fn.spectral_ball(threshold), "interleaved"), X.rows, X.cols)
            cases.close(compose(capped), ball:prox(X, 1), 1e-12, X:norm(), name)
            assert.equal(0, ball:value((ball:prox(X, 1))))
          end
        end
      end
    end
  end)
end)
