local cases = require "spec.kernel.cases"
local core = require "peas.core"
local matrix = require("peas").matrix

local function shrink(threshold)
  return function(x)
    return x - math.max(-threshold, math.min(x, threshold))
  end
end

local function clip(threshold)
  return function(x)
    return math.max(-threshold, math.min(x, threshold))
  end
end

describe("a decomposition", function()
  local routes = {
    { "eigen", 1, 1, true },
    { "eigen", 2, 2, true },
    { "eigen", 67, 67, true },
    { "singular", 21, 21, true },
    { "singular", 50, 50 },
    { "singular", 300, 20 },
    { "singular", 20, 300 },
    { "singular", 24, 31 },
    { "singular", 9, 1 },
    { "singular", 1, 9 },
  }
  for _, route in ipairs(routes) do
    local kind, rows, cols, symmetric = table.unpack(route)
    it(("rebuilds %s %dx%d to 1e-12 at every scale"):format(kind, rows, cols), function()
      local compose = cases.composer(rows, cols, symmetric)
      for name, spectrum in pairs(cases.spectra(math.min(rows, cols), symmetric)) do
        for _, scale in ipairs({ 1, 1e-300, 1e-150, 1e150, 1e300 }) do
          local X = compose(scale * spectrum)
          local decomposition, values = core.decompose(X, kind)
          for _, share in ipairs({ 0.9, 0.3, 0.02, 1e-6, 1.5e-9 }) do
            for _, map in ipairs({ shrink(share * scale), clip(share * scale) }) do
              local P = decomposition:rebuild(values:map(map))
              cases.close(compose((scale * spectrum):map(map)), P, 1e-12, X:norm(), name)
              assert.equal(symmetric or false, P.symmetric)
            end
          end
        end
      end
    end)
  end

  it("takes values of any sign and order, where the old ones are 0 too", function()
    for _, shape in ipairs({ { 30, 30 }, { 40, 12 }, { 12, 40 } }) do
      local count = math.min(shape[1], shape[2])
      for name, spectrum in pairs(cases.spectra(count)) do
        local X = cases.composer(shape[1], shape[2])(spectrum)
        local decomposition, values = core.decompose(X, "singular")
        local a, b = matrix.randn(count, 1, 1), matrix.randn(count, 1, 2)
        local A, B = decomposition:rebuild(a), decomposition:rebuild(b)
        assert.near(a:dot(b), A:dot(B), 1e-12 * a:norm() * b:norm(), name)
        assert.near(a:dot(values), A:dot(X), 1e-12 * a:norm() * X:norm(), name)
        assert.near(a:abs():max(), A:singular_values()[1], 1e-12, name)
      end
    end
  end)

  it("keeps a small result accurate beside a large matrix", function()
    local compose, spectrum = cases.composer(40, 40, true), matrix.rand(40, 1, 1)
    local decomposition, values = core.decompose(compose(spectrum:set(1, 1, -1e9)), "eigen")
    assert.is_true(decomposition:rebuild(values:at_least(0)):eigenvalues()[1] > -1e-13)
    decomposition, values =
      core.decompose(cases.composer(40, 30)(cases.spectra(30).graded), "singular")
    assert.near(1e-9, decomposition:rebuild(values:at_most(1e-9)):singular_values()[1], 1e-21)
  end)

  it("gives X and 0 exactly", function()
    for _, X in ipairs({ matrix.randn(9, 9, 1):sym(), matrix.randn(9, 4, 2), matrix.zeros(2) }) do
      local decomposition, values = core.decompose(X, "singular")
      assert.matrix_near(X, decomposition:rebuild(values), 0)
      assert.equal(0, decomposition:rebuild(0 * values):norm())
    end
  end)

  it("scales the skew part", function()
    local X = matrix.randn(9, 9, 1)
    local S = X:sym()
    local decomposition, values, skew = core.decompose(X, "eigen")
    assert.near((X - S):norm(), skew, 1e-13)
    assert.matrix_near(S, decomposition:rebuild(values), 0)
    assert.matrix_near(X, decomposition:rebuild(values, skew), 0)
    local P = decomposition:rebuild(values:hadamard(values), -2 * skew)
    assert.matrix_near(S * S - 2 * (X - S), P, 1e-13)
    assert.is_false(P.symmetric)
  end)

  it("keeps its matrix alive", function()
    local decomposition, values = core.decompose(matrix.randn(200, 5, 1), "singular")
    collectgarbage()
    assert.matrix_near(matrix.randn(200, 5, 1), decomposition:rebuild(values / 2) * 2, 1e-13)
  end)

  it("names what it refuses", function()
    local decomposition, values = core.decompose(matrix.randn(3, 3, 1), "eigen")
    local refusals = {
      ["square matrix, got 2x3"] = { core.decompose, matrix.ones(2, 3), "eigen" },
      ["invalid option 'qr'"] = { core.decompose, matrix.ones(2, 3), "qr" },
      ["entry (1, 2) is NaN"] = { core.decompose, matrix.new { { 1, 0 / 0 } }, "singular" },
      ["a number overflowed"] = { core.decompose, matrix.ones(3, 2) * 1e308, "singular" },
      ["3x1 values, got 2x1"] = { decomposition.rebuild, decomposition, matrix.ones(2, 1) },
      ["entry (1, 1) is Inf"] = { decomposition.rebuild, decomposition, values / 0 },
      ["must be finite"] = { decomposition.rebuild, decomposition, values, math.huge },
      ["peas.decomposition expected"] = { decomposition.rebuild, values, values },
    }
    for message, call in pairs(refusals) do
      local ok, raised = pcall(table.unpack(call))
      assert.is_false(ok)
      assert.matches(message, raised, 1, true)
    end
    assert.matrix_near(matrix.eye(3), decomposition:rebuild(matrix.ones(3, 1)), 0)
  end)
end)
