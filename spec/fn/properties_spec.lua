local catalogue = require "spec.support.catalogue"
local fails = require "spec.support.fails"
local lower = require "peas.fn.lower"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local function valid(f, X, steps, label)
  local ran, agree, report = pcall(peas.check, f, X, { steps = steps })
  assert.is_true(ran and agree, ("%s, %s: %s"):format(f, label, report or agree))
end

-- The entries that have no meaning on complex matrices, and say so.
local REAL_ONLY = require "peas.set" {
  "box",
  "entropy",
  "hinge",
  "log_sum_exp",
  "logistic",
  "neg_log",
  "nonnegative",
  "scalar",
  "second_order_cone",
  "simplex",
  "softplus",
  "sum_largest",
}

-- Calls test(f, X, name) on each input that the entry takes.
local function each_input(entry, test)
  for _, input in ipairs(catalogue.inputs) do
    local X = input.make
    local f = entry.make(X.rows, X.cols, X.complex)
    if X.complex and REAL_ONLY[entry.name] then
      fails("has no meaning on complex entries", f, X)
    elseif f then
      test(f, X, input.name)
    end
  end
end

local function jacobian_agrees(f, X)
  local D = matrix.randn(X.rows, X.cols, 21)
  local product = f.has_prox and lower(f, X.rows, X.cols):jacobian(X, 0.8, D)
  if product then
    local secant = (f:prox(X + 1e-6 * D, 0.8) - f:prox(X - 1e-6 * D, 0.8)) / 2e-6
    assert.is_true((secant - product):norm() <= 1e-5 * D:norm(), tostring(f))
  end
end

for _, entry in ipairs(catalogue.entries) do
  describe("fn." .. entry.name, function()
    it("has a value, a prox and a gradient that agree", function()
      each_input(entry, function(f, X, name)
        valid(f, X, { 0.01, 1, 100 }, name)
      end)
    end)

    it("does so from 1e-150 to 1e150", function()
      each_input(entry, function(f, X, name)
        for _, scale in ipairs { 1e-150, 1e-20, 1e20, 1e150 } do
          -- Powers beyond the square are not representable there.
          if f(scale * X) < math.huge or not f.finite then
            valid(f, scale * X, { 1, scale }, ("%s times %g"):format(name, scale))
          end
        end
      end)
    end)

    for _, rule in ipairs(catalogue.rules) do
      it("does so under " .. rule.name .. ", and under a second rule", function()
        local turn = 0
        each_input(entry, function(f, X, name)
          turn = turn + 1
          local once = rule.make(f, X.rows, X.cols, X.complex)
          if once then
            valid(once, X, { 0.3, 4 }, name)
            local twice =
              catalogue.rules[turn % #catalogue.rules + 1].make(once, X.rows, X.cols, X.complex)
            valid(twice or once, X, { 1 }, name)
          end
        end)
      end)
    end

    it("has the Jacobian that differences of its prox give", function()
      for _, X in ipairs { 2 * matrix.randn(4, 4, 8), matrix.randn(5, 3, 9) } do
        local f = entry.make(X.rows, X.cols)
        for _, rule in ipairs(f and catalogue.rules or {}) do
          jacobian_agrees(rule.make(f, X.rows, X.cols) or f, X)
        end
      end
    end)

    it("and its conjugate meet in Moreau's identity and in Fenchel and Young's", function()
      each_input(entry, function(f, X)
        if f.convex and f.has_prox then
          local P, value = f:prox(X, 2)
          assert.matrix_near((X - P) / 2, f:conjugate():prox(X / 2, 0.5), 1e-12)
          assert.near(P:dot(X - P) / 2, value + f:conjugate()(f:conjugate():prox(X / 2, 0.5)), 1e-9)
        end
      end)
    end)

    it("commutes with rotations if it is spectral", function()
      each_input(entry, function(f, X, name)
        -- Among equal singular values, a nonconvex projection has a choice.
        if f.spectral and (f.convex or not name:find("repeated")) then
          local U = catalogue.rotation(X.rows, 31, X.complex)
          local V = f.family == "eigenvalues" and U or catalogue.rotation(X.cols, 32, X.complex)
          assert.matrix_near(U * f:prox(X, 0.7) * V:h(), f:prox(U * X * V:h(), 0.7), 1e-12)
        end
      end)
    end)
  end)
end

describe("the property suite", function()
  local X = matrix.randn(5, 4, 1)
  local l1 = fn.l1(0.5)
  local function complaint(definition)
    definition.value = definition.value or function(Y)
      return l1(Y)
    end
    assert.is_not.valid_prox(fn.custom(definition), X)
    return select(2, peas.check(fn.custom(definition), X))
  end

  it("fails on a threshold that is off by a thousandth", function()
    for _, factor in ipairs { 0.999, 1.001 } do
      assert.matches(
        "not the minimiser",
        complaint {
          prox = function(Y, step)
            return (l1:prox(Y, factor * step))
          end,
        }
      )
    end
  end)

  it("fails on hard thresholding", function()
    assert.matches(
      "not the minimiser",
      complaint {
        prox = function(Y, step)
          return Y:hadamard(Y:abs():greater(0.5 * step))
        end,
      }
    )
  end)

  it("fails on a wrong value, an expansive map and a point outside", function()
    assert.matches(
      "gives the value",
      complaint {
        prox = function(Y, step)
          return l1:prox(Y, step), 1
        end,
      }
    )
    assert.matches(
      "nonexpansive",
      complaint {
        prox = function(Y)
          return 1.1 * Y
        end,
      }
    )
    assert.matches(
      "outside the domain",
      complaint {
        value = function(Y)
          return fn.nonnegative()(Y)
        end,
        prox = function(Y)
          return Y:at_least(-1e-6)
        end,
      }
    )
  end)

  it("fails on a gradient that is off by a thousandth", function()
    assert.matches(
      "the gradient gives",
      complaint {
        value = function(Y)
          return Y:dot(Y)
        end,
        grad = function(Y)
          return 2.002 * Y
        end,
      }
    )
  end)
end)
