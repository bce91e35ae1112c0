local peas = require "peas"
local sequences = require "spec.support.sequences"
local fn, matrix = peas.fn, peas.matrix

-- Solves from the earlier run, and compares with the interior-point method from nothing.
local function again(problem, earlier, unknown, options)
  local run = peas.solve(problem, earlier, options)
  local expected = peas.solve(problem, { method = "interior" })
  assert.equal("converged", run.status)
  assert.equal("converged", expected.status)
  local answer = expected:at(unknown)
  assert.is_true((run:at(unknown) - answer):norm() <= 1e-6 * (1e-3 + answer:norm()))
  return run
end

local A, b, x = matrix.randn(60, 40, 1), matrix.randn(60, 1, 2), peas.variable(40)

local function lasso(penalty, map, data)
  return fn.frobenius_sq(0.5):at((map or A) * x - (data or b)) + fn.l1(penalty):at(x)
end

-- A run that has kept its maps, units and factors.
local function seasoned()
  return again(lasso(2.8), again(lasso(2.9), peas.solve(lasso(3)), x), x)
end

local function kilobytes()
  collectgarbage()
  collectgarbage()
  return collectgarbage("count")
end

describe("solving again", function()
  for _, case in ipairs {
    { "a tall lasso", sequences.lasso(100, 40, 30), 5, 20 },
    { "a wide lasso", sequences.lasso(60, 200, 30), 5, 25 },
    { "predictive control", sequences.control(6, 2, 15, 30), 5, 25 },
    { "predictive control by stages", sequences.control(6, 2, 15, 30, true), 5, 25 },
  } do
    it("takes little work on " .. case[1], function()
      local iterations, products = 0, 0
      case[2](function(problem, earlier, unknown)
        local run = again(problem, earlier, unknown)
        iterations = iterations + (earlier and run.iterations or 0)
        products = products + (earlier and run.products or 0)
        return run
      end)
      assert.is_true(iterations <= 29 * case[3], iterations)
      assert.is_true(products <= 29 * case[4], products)
    end)
  end

  it("gives ADMM its earlier factor", function()
    local admm = { method = "admm" }
    local second = again(lasso(2.9), peas.solve(lasso(3), admm), x, admm)
    local third = again(lasso(2.8), second, x, admm)
    assert.is_true(second.products > second.prox_calls)
    assert.is_true(third.products <= third.prox_calls)
  end)

  it("sees that a map has changed, even in place", function()
    local B = A:copy()
    local run = again(lasso(2.8, B), seasoned(), x)
    B:set(3, 4, 5)
    run = again(lasso(2.8, B), run, x)
    assert.is_true(run.iterations <= 8)
    run = again(lasso(2.8, 2 * B), run, x)
    again(lasso(2.8, matrix.sparse(B)), run, x)
  end)

  it("keeps nothing of a map that is written in Lua", function()
    local factor, run = 1, nil
    local function scale(v)
      return factor * v
    end
    local e = x:apply { forward = scale, adjoint = scale }
    for k = 1, 4 do
      factor = k
      run = peas.solve(fn.distance_sq(matrix.ones(40, 1)):at(e) + fn.l1():at(x), run)
      assert.near((k - 1) / k ^ 2, run.x:get(1, 1), 1e-8)
    end
  end)

  it("takes other shapes, terms, methods and scales of the data", function()
    local fit = A * x - b
    for _, problem in ipairs {
      lasso(2, matrix.randn(30, 40, 3), matrix.randn(30, 1, 4)),
      lasso(2) + x:sum():equals(1),
      fn.l2():at(fit) + fn.l1(0.3):at(x),
      fn.frobenius_sq():at(fit) + fn.l2(3):at(x),
      lasso(3e8, A, 1e8 * b),
      lasso(3e-2, A, 1e-2 * b),
      lasso(
        3,
        A,
        b:hadamard(matrix.randn(60, 1, 5):map(function(v)
          return 100 ^ v
        end))
      ),
    } do
      again(lasso(2.8), again(problem, seasoned(), x), x)
    end
    again(lasso(2), again(lasso(2.5), seasoned(), x, { equilibrate = false }), x)
    again(lasso(2), again(lasso(2.5), seasoned(), x, { method = "peas" }), x)
  end)

  it("gives up units that earlier data has bent", function()
    local C, y = matrix.randn(10, 40, 3), peas.variable(10)
    local function fit(size)
      local c = matrix.ones(10, 1)
      c:set(1, 1, size)
      return fn.l1():at(x) + (C * x - y):equals(0) + y:geq(c)
    end
    local run
    for _, size in ipairs { 1e6, 2e6, 3e6, 1, 2, 3, 1e6 } do
      run = again(fit(size), run, x)
    end
  end)

  it("proves the next problem infeasible, and goes on after it", function()
    local C = matrix.randn(10, 40, 3)
    local function fit(size)
      return (fn.frobenius_sq() + fn.box(-1, 1)):at(x) + (C * x):equals(size * matrix.ones(10, 1))
    end
    local run = again(fit(6), again(fit(5), peas.solve(fit(4)), x), x)
    local failed = peas.solve(fit(100), run)
    assert.equal("infeasible", failed.reason)
    assert.is_true(failed.iterations <= 30)
    assert.is_true(again(fit(5), run, x).iterations <= 8)
    again(fit(5), failed, x)
  end)

  it("starts from a run that has not converged", function()
    for _, limit in ipairs { 0, 1, 3 } do
      local cold = peas.solve(lasso(3), { max_iter = limit })
      assert.is_true(again(lasso(2), cold, x).iterations <= 40)
      local warm = peas.solve(lasso(1), seasoned(), { max_iter = limit })
      assert.is_true(again(lasso(2), warm, x).iterations <= 40)
    end
  end)

  it("lets one run start a solve within another, and after an error", function()
    local run = seasoned()
    local function within()
      again(lasso(1), run, x)
    end
    again(lasso(2), run, x, { on_iteration = within })
    assert.has_error(function()
      peas.solve(lasso(2), run, { on_iteration = error })
    end)
    again(lasso(2.5), run, x)
  end)

  it("keeps one memory for all runs of a sequence, and frees it with them", function()
    local B, c = matrix.randn(400, 40, 3), matrix.randn(400, 1, 4)
    local before, copy, runs = kilobytes(), 400 * 40 * 8 / 1024, {}
    for k = 1, 20 do
      runs[k] =
        peas.solve(lasso(k, B, c), runs[k - 1], { method = k % 2 == 0 and "interior" or nil })
    end
    assert.is_true(kilobytes() - before < 20 * copy)
    for k = 1, 20 do
      runs[k] = nil
    end
    assert.is_true(kilobytes() - before < 2 * copy)
  end)
end)
