local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

describe("a habit from another modelling language", function()
  local names = { fn = fn, matrix = matrix, x = peas.variable(3), t = peas.variable(1) }
  for source, advice in pairs {
    ["x <= 1"] = "a:leq(b)",
    ["matrix.ones(3, 1) > x"] = "a:leq(b)",
    ["fn.l2():at(x) <= t"] = "f:at(e):leq(t)",
    ["x ^ 2"] = "fn.frobenius_sq():at(e)",
    ["x:norm()"] = "fn.l2():at(e)",
    ["x:sum(1)"] = "sum takes no axis",
    ["fn.l1(x)"] = "fn.l1(...):at(e)",
    ["fn.second_order_cone(t, x)"] = "fn.second_order_cone(...):at(e)",
    ["fn.second_order_cone():at(t, x)"] = "matrix.block",
    ["x:equals(1, 2, 3)"] = "one right side",
    ["x:equals(matrix.ones(2, 1))"] = "equals: the shapes differ: 3x1 and 2x1",
  } do
    it("gets advice: " .. source, function()
      fails(advice, load("return " .. source, source, "t", names))
    end)
  end
end)

describe("a problem", function()
  it("may be a scalar expression alone, and may add a 1×1 matrix", function()
    local x, b = peas.variable(2), matrix.new { 1, 2 }
    assert.equal("unbounded", peas.solve(x:sum()).reason)
    fails("an objective is a number", peas.solve, x)
    assert.near(5, peas.solve(fn.l1():at(x) + b:t() * b).value, 1e-12)
  end)

  it("whose bounds exclude each other is infeasible, with a proof", function()
    local x, t, S = peas.variable(2), peas.variable(1), peas.variable(2, "symmetric")
    local one, two = x:equals(1), x:equals(2)
    for _, f in ipairs {
      one + fn.box(2, 3) + fn.l1(),
      one + fn.neg_log():at(-x) + fn.nonnegative():at(x - 2) + fn.box(-1, 0):at(x) + fn.l1():at(t),
      fn.eig_bounds(0, 1):at(S) + fn.eig_bounds(2, 3):at(S),
    } do
      assert.equal("infeasible", peas.solve(f).reason)
    end
    local proof = peas.solve(one + two).certificate
    assert.matrix_near(-proof[one], proof[two])
    assert.is_true(proof[one]:sum() + 2 * proof[two]:sum() < 0)
  end)
end)
