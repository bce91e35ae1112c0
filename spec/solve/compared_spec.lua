local fails = require "spec.support.fails"
local peas = require "peas"
local reference = require "spec.support.reference"
local matrix, fn = peas.matrix, peas.fn

local METHODS = { "ripa", "ahpe", "nesterov", "igahd" }
local f = reference.objectives.logdet_nuclear:envelope(1)
local start = reference.start("logdet_nuclear")

-- Asserts that the method's iterates are the list's, on the spectrum and on full matrices.
local function follows(iterates, options)
  for _, spectral in ipairs { true, false } do
    options.spectral, options.max_iter, options.tol = spectral, #iterates, 0
    function options.on_iteration(state)
      assert.near(0, (state.x - iterates[state.k]):norm(), 1e-9)
      assert.near(f(iterates[state.k]), state.value, 1e-9)
    end
    local run = peas.solve(f, start, options)
    assert.equal(#iterates, run.iterations)
    assert.equal(spectral, run.decompositions == 1)
  end
end

-- The first 12 iterates of xₖ₊₁ = step(k, xₖ, xₖ₋₁), from x₁ = x₀.
local function recurrence(step)
  local iterates, x, before = {}, start, start
  for k = 1, 12 do
    x, before = step(k, x, before), x
    iterates[k] = x
  end
  return iterates
end

describe("the method", function()
  it("ripa follows Attouch and Cabot's formulas", function()
    for _, options in ipairs { { alpha = 4, rho = 0.7 }, { inertia = 0.2, rho = 1.3 } } do
      options.method, options.step = "ripa", 2
      follows(
        recurrence(function(k, x, before)
          local y = x + (options.inertia or math.max(0, 1 - 4 / k)) * (x - before)
          return (1 - options.rho) * y + options.rho * f:prox(y, 2)
        end),
        options
      )
    end
  end)

  it("nesterov follows Nesterov's formulas", function()
    local t = 1
    follows(
      recurrence(function(k, x, before)
        local later = k == 1 and 1 or (1 + math.sqrt(4 * t ^ 2 + 1)) / 2
        local y = x + (t - 1) / later * (x - before)
        t = later
        return y - f:grad(y)
      end),
      { method = "nesterov" }
    )
  end)

  it("igahd follows its formulas, and nesterov is its case without damping", function()
    for _, options in ipairs { { method = "igahd", beta = 1.1 }, { method = "nesterov" } } do
      local s, damping = 0.8, (options.beta or 0) * math.sqrt(0.8)
      options.alpha, options.step = 3.5, s
      follows(
        recurrence(function(k, x, before)
          local y = x + (1 - 3.5 / k) * (x - before) - damping * (f:grad(x) - f:grad(before))
          y = y - damping / k * f:grad(before)
          return y - s * f:grad(y)
        end),
        options
      )
    end
  end)

  it("ahpe follows Monteiro and Svaiter's formulas, with large steps", function()
    for _, p in ipairs { 2, 3 } do
      local options = { method = "ahpe", p = p, theta = 0.05, max_iter = 12 }
      local steps, A, x = peas.solve(f, start, options).trace.step, 0, start
      follows(
        recurrence(function(k, y)
          local lambda = steps[k + 1]
          local a = (lambda + math.sqrt(lambda ^ 2 + 4 * lambda * A)) / 2
          local between = (A * y + a * x) / (A + a)
          y = f:prox(between, lambda)
          local measure = lambda * (y - between):norm() ^ (p - 1)
          assert.is_true(measure >= 0.05 and measure <= 0.1)
          A, x = A + a, x - a * f:grad(y)
          return y
        end),
        options
      )
    end
  end)

  it("ahpe counts the prox calls of its search", function()
    local calls = 0
    local counted = fn.custom {
      value = function(X)
        return f(X)
      end,
      prox = function(X, step)
        calls = calls + 1
        return f:prox(X, step)
      end,
    }
    local run = peas.solve(counted, start, { method = "ahpe", step = 1e-6, max_iter = 8 })
    assert.same({ 8, calls }, { run.iterations, run.prox_calls })
    assert.is_true(calls > 12)
  end)

  it("converges only to the minimum, whatever its step", function()
    local A, b = 5 * matrix.randn(8, 4, 1), matrix.randn(8, 1, 2)
    local problems = {
      { f, start },
      { reference.objectives.ridge_4:envelope(1), reference.start("ridge") },
      { fn.least_squares(A, b), matrix.ones(4, 1) },
      { fn.least_squares(A, b) + fn.l1(3), matrix.ones(4, 1) },
      { reference.objectives.entropy_bounds, start },
      { fn.box(1, 2) + fn.linear(matrix.ones(2, 1)), matrix.zeros(2, 1) },
    }
    for i, problem in ipairs(problems) do
      local g, from = problem[1], problem[2]
      local best = peas.solve(g, from)
      for m = 1, g.smooth and 4 or 2 do
        for _, step in ipairs { false, 1e-18, 1e-6, 1e6, 1e18 } do
          local options =
            { method = METHODS[m], step = step or nil, max_iter = step and 200 or 20000 }
          local run, case = peas.solve(g, from, options), ("%d %s %s"):format(i, METHODS[m], step)
          assert.is_true(step ~= false or run.status == "converged", case .. run.message)
          if run.status == "converged" then
            assert.near(best.value, g(run.x), 1e-7, case)
            assert.near(0, (run.x - best.x):norm(), 1e-6, case)
          end
        end
      end
    end
  end)

  it("does not converge where there is no minimiser", function()
    for _, method in ipairs(METHODS) do
      for _, g in ipairs { fn.neg_logdet():envelope(1), fn.linear(start) } do
        assert.not_equal("converged", peas.solve(g, start, { method = method }).status, method)
      end
    end
  end)

  it("says when a fixed gradient step is too long", function()
    for _, method in ipairs { "nesterov", "igahd" } do
      local run = peas.solve(fn.frobenius_sq(50), start, { method = method, step = 1 })
      assert.equal("diverged", run.status)
      assert.matches("step is too long", run.message)
    end
  end)

  it("names what it lacks or does not take", function()
    local only_gradient = fn.logistic(matrix.eye(2), matrix.new { 1, -1 })
    for _, case in ipairs {
      { "needs a smooth function", fn.nuclear(1), method = "nesterov" },
      { 'method "igahd" needs a smooth', fn.l1(1), method = "igahd" },
      { 'method "ripa" needs a prox', only_gradient, method = "ripa" },
      { 'method "ahpe" needs a prox', only_gradient, method = "ahpe" },
      { "beta must be below 2 √step = 1", method = "igahd", step = 0.25, beta = 1 },
      { "rho must be a number > 0 and < 2", method = "ripa", rho = 2 },
      { "only one of them", method = "ripa", alpha = 3, inertia = 0.1 },
      { "does not take the option beta", method = "nesterov", beta = 1 },
      { 'method "auto" does not take the option rho', rho = 1 },
      { "does not take the option average", method = "ahpe", average = true },
    } do
      local text, g = table.remove(case, 1), table.remove(case) or fn.frobenius_sq(1)
      fails(text, peas.solve, g, matrix.ones(2, 1), case)
    end
  end)
end)
