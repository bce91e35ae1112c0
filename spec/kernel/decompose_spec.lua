local core = require "peas.core"
local matrix = require("peas").matrix

describe("a decomposition", function()
  it("rebuilds a function of the matrix", function()
    local X = matrix.randn(9, 9, 1)
    local S = X:sym()
    local decomposition, values, skew = core.decompose(X, "eigen")
    assert.matrix_near(S * S, decomposition:rebuild(values:hadamard(values)), 1e-13)
    assert.matrix_near(-2 * X, decomposition:rebuild(-2 * values, -2 * skew), 1e-13)
    for _, A in ipairs({ S, matrix.randn(9, 4, 2), matrix.randn(4, 9, 3), matrix.ones(5, 1) }) do
      decomposition, values = core.decompose(A, "singular")
      local cubes = values:hadamard(values):hadamard(values)
      assert.matrix_near(A * A:t() * A, decomposition:rebuild(cubes), 1e-13)
    end
  end)
end)
