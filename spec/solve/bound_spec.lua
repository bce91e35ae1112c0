-- The constraint f(e) ≤ t, against the penalty that it is the twin of, and against closed forms.
local catalogue = require "spec.support.catalogue"
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix
local new, ones = matrix.new, matrix.ones

local METHODS = { "auto", "interior", "admm", "peas" }

local function assert_minimum(value, run, tolerance)
  assert.equal("converged", run.status, run.message)
  assert.near(value, run.value, (tolerance or 1e-7) * math.max(1, math.abs(value)))
end

describe("a bound on", function()
  for _, entry in ipairs(catalogue.entries) do
    local m, n = 4, 4
    local f = entry.make(m, n)
    if f and f.convex then
      it(entry.name .. " has the minimum and the weight of its penalty", function()
        local C, X, t, w = matrix.randn(m, n, 5), peas.variable(m, n), peas.variable(1), 0.3
        local g = fn.distance_sq(C)
        local P = f.has_prox and f:prox(C, w) or peas.solve(g + w * f, C).x
        local level = f(P)
        for _, method in ipairs(METHODS) do
          local options = { method = method, tol = 1e-9, max_iter = 5000 }
          if method ~= "interior" or not entry.name:find "^of_" then
            local bound = f:at(X):leq(level)
            local run = peas.solve(g:at(X) + bound, options)
            assert_minimum(g(P), run)
            if not f.set then
              assert.near(w, run:multiplier(bound)[1], 1e-5, method)
              assert_minimum(
                g(P) + w * level,
                peas.solve(g:at(X) + w * t + f:at(X):leq(t), options)
              )
            end
          end
        end
      end)
    end
  end
end)

describe("a bound", function()
  for _, method in ipairs(METHODS) do
    local options = { method = method, tol = 1e-9, max_iter = 20000 }

    it("takes a sum of terms, with its linear part, under " .. method, function()
      -- The set (x − 1)² + 4 |y| + y ≤ 4, where x = 1 and y = −4/3 is lowest.
      local x, y = peas.variable(1), peas.variable(1)
      local bound = (fn.frobenius_sq():at(x - 1) + fn.l1(4):at(y) + y + 1):leq(5)
      local run = peas.solve(y + bound, options)
      assert_minimum(-4 / 3, run)
      assert.near(1 / 3, run:multiplier(bound)[1], 1e-6)
    end)

    it("gives the least trace at a unit determinant under " .. method, function()
      local B, X = matrix.randn(6, 6, 1), peas.variable(6, "symmetric")
      local S = (B * B:t() + matrix.eye(6)):sym()
      local run = peas.solve(X:dot(S) + fn.neg_logdet():at(X):leq(0), options)
      assert_minimum(6 * math.exp(S:logdet() / 6), run)
    end)

    it("on an entropy gives Gibbs's weights under " .. method, function()
      local c, x = matrix.randn(30, 1, 2), peas.variable(30)
      local p = (-4 * c):map(math.exp)
      p = p / p:sum()
      local bound = fn.entropy():at(x):leq(fn.entropy()(p))
      local run = peas.solve(x:dot(c) + x:sum():equals(1) + bound, options)
      assert_minimum(c:dot(p), run)
      assert.near(1 / 4, run:multiplier(bound)[1], 1e-5)
    end)

    it("is proved infeasible under " .. method, function()
      local x = peas.variable(3)
      assert.equal("infeasible", peas.solve(fn.l2():at(x):leq(1) + x:sum():geq(2), options).reason)
    end)
  end

  it("does not depend on the units of its function", function()
    for _, unit in ipairs { 1e-6, 1, 1e6 } do
      for _, method in ipairs(METHODS) do
        local x = peas.variable(4)
        local bound = fn.frobenius_sq(unit):at(x):leq(9 * unit)
        assert_minimum(-6, peas.solve(x:dot(ones(4, 1)) + bound, { method = method, tol = 1e-8 }))
      end
    end
  end)

  it("decomposes once for each projection", function()
    local X = peas.variable(20, 20)
    local f = fn.distance_sq(matrix.randn(20, 20, 1)):at(X) + fn.nuclear():at(X - 1):leq(10)
    local run = peas.solve(f, { method = "admm" })
    assert.equal("converged", run.status)
    assert.is_true(run.decompositions <= run.prox_calls + 3)
  end)

  it("has the Jacobian of its projection", function()
    local lower = require "peas.fn.lower"
    local X, t = peas.variable(3, 3), peas.variable(1)
    local functions = { fn.nuclear(), fn.von_neumann(), fn.l1() + fn.box(-1, 1), fn.softplus() }
    for seed, f in ipairs(functions) do
      for _, right in ipairs { t, f(matrix.eye(3) / 4) } do
        local set = f:at(X):leq(right).written[1].g
        local Z, D = 2 * matrix.randn(set.rows, 1, seed), matrix.randn(set.rows, 1, 9)
        local secant = (set:prox(Z + 1e-6 * D) - set:prox(Z - 1e-6 * D)) / 2e-6
        assert.matrix_near(secant, lower(set, set.rows, 1):jacobian(Z, 1, D), 1e-6)
        assert.is_true(peas.check(set, Z))
      end
    end
  end)

  it("is refused where it is not convex, or not one number", function()
    local X = peas.variable(2, 2)
    local term = fn.l1():at(X)
    fails("leq needs a convex function", term.leq, fn.rank_ball(1):at(X), 1)
    fails("leq bounds a term by one number", term.leq, term, new { 1, 2 })
    fails("bound both by a new variable", term.leq, term, fn.l2():at(X))
    fails("is not convex", function()
      return term:geq(1)
    end)
  end)
end)
