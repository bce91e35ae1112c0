-- fn.quadratic on a singular covariance that has been through a file.
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local returns = matrix.randn(24, 40, 1) + matrix.randn(24, 1, 2) * matrix.ones(1, 40)
local exact = peas.models.covariance(0.01 * returns)

local roundings = {
  ["eight digits"] = function(v)
    return tonumber(("%.8g"):format(v))
  end,
  ["single precision"] = function(v)
    return (string.unpack("f", string.pack("f", v)))
  end,
}

for type_name, typed in pairs { dense = exact.copy, sparse = matrix.sparse } do
  describe("quadratic, with a " .. type_name .. " Q,", function()
    for name, round in pairs(roundings) do
      it("takes a singular covariance in " .. name, function()
        local Q, w, y = exact:map(round):sym(), peas.variable(40), matrix.randn(40, 1, 3)
        assert.is_true(Q:eigenvalues()[1] < -1e-10 * Q:norm())
        local f = fn.quadratic(typed(Q))
        local best = peas.solve(fn.quadratic(exact):at(w) + fn.simplex()).value
        assert.near(best, peas.solve(f:at(w) + fn.simplex()).value, 1e-6 * best)
        local point, value = f:prox(y, 1e6)
        assert.near(value, f(point), 1e-8 * value)
        assert.matrix_near(y - point, 1e6 * f:grad(point), 1e-7)
        local unfolded = peas.solve(1e6 * f:at(w) + fn.distance_sq(y), { method = "interior" })
        assert.matrix_near(point, unfolded.x, 1e-7)
      end)
    end

    it("refuses an indefinite matrix, and takes what its error advises", function()
      for _, Q in ipairs { matrix.new { { 1, 1.001 }, { 1.001, 1 } }, matrix.diag { 1e8, -1 } } do
        fails("positive semidefinite", fn.quadratic, typed(Q))
        local advice = select(2, pcall(fn.quadratic, typed(Q))):match "fn%.psd.*"
        local nearest = load("return " .. advice, "advice", "t", { fn = fn, Q = typed(Q) })()
        assert.near(Q:sum() / 2, fn.quadratic(nearest)(matrix.ones(2, 1)), 1e-7 * Q:sum())
      end
    end)
  end)
end
