-- Inequalities, and terms in a loop, against closed forms and the conditions of optimality.
local expression = require "peas.expression"
local fails = require "spec.support.fails"
local peas = require "peas"
local problem = require "peas.problem"
local fn, matrix = peas.fn, peas.matrix

local function count_terms(f)
  return #(problem.reduced(f).f.terms or { f })
end

describe("an inequality", function()
  it("clips, and its multiplier is what was clipped off", function()
    local x, y, top = peas.variable(6), matrix.randn(6, 1, 1), matrix.rand(6, 1, 2) / 2
    local above, below = x:leq(top), x:geq(-0.1)
    local run = peas.solve(fn.distance_sq(y):at(x) + above + below)
    assert.matrix_near(y:at_most(top):at_least(-0.1), run.x, 1e-9)
    assert.matrix_near((y - top):at_least(0), run:multiplier(above), 1e-8)
    assert.matrix_near((y + 0.1):at_most(0), run:multiplier(below), 1e-8)
  end)

  it("prints as it was written, and checks its sides", function()
    local x, t = peas.variable(3, { name = "x" }), peas.variable(1, { name = "t" })
    assert.equal("{x ≤ t} + {x ≥ 1}", tostring(x:leq(t) + x:geq(1)))
    fails("leq", x.leq, x, matrix.ones(2, 1))
    fails("geq takes one right side", x.geq, x, 1, 2)
  end)
end)

describe("a sum in a loop", function()
  it("has any depth, and leaves its parts as they were", function()
    local x, y = peas.variable(1), peas.variable(1)
    local term, f, half = y:geq(0), x:leq(1), nil
    for i = 1, 100000 do
      f = i % 2 == 0 and f + term or term + f
      half = i == 50000 and f or half
    end
    assert.equal(100001, #f.written)
    assert.equal(50001, #half.written)
    assert.is_true(f.variables[1] == x and f.variables[2] == y and #f.variables == 2)
  end)

  it("is an error where a variable joins a term without `at`", function()
    local f = peas.variable(2):geq(0) + fn.l1() + 1
    fails("needs `at`", function()
      return f + peas.variable(1)
    end)
  end)
end)

describe("like terms", function()
  for name, make in pairs {
    boxes = function(i)
      return fn.box(-matrix.rand(2, 1, i) - 1, 2 + i / 10)
    end,
    ["absolute values"] = function(i)
      return fn.l1(i / 10) + 1
    end,
    squares = function(i)
      return i * fn.distance_sq(matrix.randn(2, 1, i))
    end,
    ["linear functions"] = function(i)
      return fn.linear(matrix.randn(2, 1, i))
    end,
    logarithms = function(i)
      return fn.neg_log(i)
    end,
    norms = function(i)
      return fn.l2(i / 10)
    end,
    balls = function(i)
      return fn.l2_ball(2.3 + i / 10)
    end,
    cones = function()
      return fn.second_order_cone()
    end,
  } do
    it("become one, and each keeps its multiplier: " .. name, function()
      local x, t, terms = peas.variable(4), peas.variable(1), {}
      local y = 9 * matrix.randn(4, 1, 1)
      local f = fn.distance_sq(y):at(x) + fn.distance_sq(matrix.new { 1 }):at(t)
      for i = 1, 20 do
        local e = matrix.randn(2, 4, i) * x + matrix.randn(2, 1, 30 + i) * t + matrix.new { 2, 1 }
        terms[i] = make(i):at(e)
        f = f + terms[i]
      end
      assert.is_true(count_terms(f) <= 3)
      local run = peas.solve(f)
      assert.equal("converged", run.status)
      local on_x, on_t = run.x[x] - y, run.x[t] - 1
      local value = (on_x:dot(on_x) + on_t:dot(on_t)) / 2
      for _, term in ipairs(terms) do
        local g, e, u = term.written[1].g, term.written[1].e, run:multiplier(term)
        local point, own = g:prox(run:at(e) + u)
        assert.matrix_near(run:at(e), point, 1e-6)
        local pulled = expression.adjoint(e, u)
        on_x, on_t, value = on_x + pulled[x], on_t + pulled[t], value + own
      end
      assert.near(0, on_x:norm() + on_t:norm(), 1e-6)
      assert.near(value, run.value, 1e-6 * math.abs(value))
    end)
  end

  it("keep their parts of a proof of infeasibility", function()
    local x, f, steps = peas.variable(20), 0, {}
    for i = 1, 20 do
      steps[i] = (x[i % 20 + 1] - x[i]):geq(1)
      f = f + steps[i]
    end
    local run = peas.solve(f)
    assert.equal("infeasible", run.reason)
    assert.is_true(run.certificate[steps[1]][1] < 0)
    for _, step in ipairs(steps) do
      assert.near(1, run.certificate[step][1] / run.certificate[steps[1]][1], 1e-6)
    end
  end)

  it("may have many variables, or all be on one", function()
    local t = peas.variable(1)
    local f, floors = t, {}
    for i = 1, 40 do
      local x = peas.variable(1)
      floors[i] = t:geq(i)
      f = f + floors[i] + x + (x - t):geq(-i)
    end
    local run = peas.solve(f)
    assert.near(41 * 40 - 820, run.value, 1e-6)
    assert.near(-41, run:multiplier(floors[40])[1], 1e-6)
    assert.near(0, run:multiplier(floors[39])[1], 1e-6)
  end)

  it("merge with the functions of a variable whose entries they pick", function()
    local x, y, caps = peas.variable(20), matrix.randn(20, 1, 1), {}
    for _, order in ipairs { 1, -1 } do
      local f = fn.distance_sq(y):at(x)
      for k = 1, 20 do
        local i = order * k % 21
        caps[i] = x[i]:leq(i / 20)
        f = f + caps[i]
      end
      local run = peas.solve(f)
      for i = 1, 20 do
        assert.near(math.min(y[i], i / 20), run.x[i], 1e-9)
        assert.near(math.max(y[i] - i / 20, 0), run:multiplier(caps[i])[1], 1e-8)
      end
    end
  end)
end)
