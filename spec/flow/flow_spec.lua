local fails = require "spec.support.fails"
local peas = require "peas"
local shell = require "spec.support.shell"
local support = require "spec.flow.support"
local matrix, fn = peas.matrix, peas.fn
local near, quartic, start = support.near, support.quartic, support.start

local function square(x)
  return x:dot(x) / 2
end

describe("peas.flow", function()
  it("returns a run with an entry for each time", function()
    local run = peas.flow(quartic, start, { gamma = 2, t_end = 100, path = true })
    local trace = run.trace
    assert.same({ "t", "tau", "lambda", "value", "value_y", "grad_norm", "speed" }, trace.columns)
    assert.same({ 201, 1.0, 100.0, 100.0 }, { #trace.t, trace.t[1], trace.t[201], run.t })
    for i = 1, 201, 20 do
      near(quartic(run.path.x[i]), trace.value[i], 1e-14)
      near(quartic(run.path.y[i]), trace.value_y[i], 1e-14)
      near(quartic:grad(run.path.y[i]):norm(), trace.grad_norm[i], 1e-14)
    end
    near(quartic(run.x), run.value, 1e-14)
    assert.matches("^finished", tostring(run))
    assert.same({ 1.0 }, peas.flow(quartic, start, { times = { 1 } }).trace.t)
  end)

  it("starts from a decomposition, and works in a sweep", function()
    local f, from = fn.neg_logdet():envelope(1), matrix.randn(5, 5, 1):sym()
    local decomposed = peas.flow(f, peas.decompose(from, "eigenvalues"), { t_end = 3 })
    near(peas.flow(f, from, { t_end = 3 }).x, decomposed.x, 1e-14)
    local folder <close> = shell.folder()
    shell.write(
      folder("flows.lua"),
      [[
      local peas = require "peas"
      return peas.sweep {
        grid = { p = { 1, 2 } },
        run = function(case)
          local f, start = peas.fn.frobenius_sq(0.5), peas.matrix.ones(2, 1)
          return peas.flow(f, start, { p = case.p, t_end = 9 })
        end,
      }]]
    )
    shell.check(
      ("cd %s && %s sweep flows.lua --out out"):format(shell.quote(folder.path), shell.peas)
    )
    local summary = shell.read(folder("out/summary.csv"))
    assert.matches("finished", summary)
    assert.matches("converged", summary)
  end)

  it("integrates a large stiff state without a matrix, and a stubborn one with", function()
    local function follow(n, least)
      local weights = matrix.rand(n, 1, 1):map(function(u)
        return least ^ u
      end)
      local f = fn.distance_sq(matrix.ones(n, 1), weights)
      local options = {
        system = "steepest_descent",
        t0 = 0,
        times = { 3 / least, 1e6 / least },
        rtol = 1e-8,
        path = true,
      }
      local run = peas.flow(f, matrix.zeros(n, 1), options)
      near(1 - (-3 / least * f:grad(2 * matrix.ones(n, 1))):map(math.exp), run.path.x[1], 1e-6)
      near(matrix.ones(n, 1), run.x, 1e-7)
      return run.linear_solver
    end
    assert.equal("krylov", follow(3000, 0.01))
    assert.equal("dense", follow(80, 1e-9))
  end)

  it("keeps a symmetric start symmetric for a function in Lua", function()
    local f = fn.custom {
      value = square,
      grad = function(X)
        assert.equal(0, (X - X:t()):norm())
        return X
      end,
    }
    local run = peas.flow(f, matrix.randn(3, 3, 1):sym(), { gamma = 2, t_end = 50 })
    assert.same({ "converged", true }, { run.status, run.x.symmetric })
  end)

  it("names a parameter outside its system's definition", function()
    local function constant()
      return 1
    end
    for _, case in ipairs {
      { "p must be a finite number >= 1", p = 0.5 },
      { "q must be a finite number > 0", q = 0 },
      { "gamma must be a finite number >= 1", gamma = 0.9 },
      { "feedback must be", feedback = "value" },
      { "what feedback returns must be a finite number >= 0", feedback = type },
      { "t0 must be > 0", t0 = 0 },
      { "t0 must be a finite number >= 0", t0 = -1 },
      { "t_end must lie after t0", t0 = 9 },
      { "either times or t_end", times = { 2 } },
      { "times must increase", times = { 3, 2 } },
      { "rtol must be", rtol = 0 },
      { 'unknown option "theta"', theta = 0.5 },
      { "system must be one of", system = "newton" },
      { "system: rates must be a function", system = { start = constant } },
      { "alpha must be a finite number > 1", system = "open_loop", alpha = 1 },
      { "the derivative of tau at t = 1", system = "open_loop", tau = constant },
      { "only one of them", system = "open_loop", tau = math.exp, alpha = 3 },
      { "theta must be a number > 0 and < 1", system = "lin_jordan", theta = 1 },
      { "c must be", system = "lin_jordan", c = 0 },
      { "beta must be", system = "su_boyd_candes", beta = -1 },
      { "t0 must be > 0", system = "su_boyd_candes", t0 = 0, velocity = start },
      { "velocity must be 2x1", system = "heavy_ball", velocity = matrix.eye(2) },
      { "damping must be", system = "heavy_ball", damping = 0 },
      { "r must be a finite number > 1", system = "adige", r = 1 },
      { "what damping returns must be a matrix", system = "adige", damping = type },
      { "gamma must be a finite number > 1", system = "levenberg_marquardt", gamma = 1 },
      { "what perturbation returns", system = "steepest_descent", perturbation = constant },
    } do
      local text = table.remove(case)
      case.t_end = 5
      fails(text, peas.flow, quartic, start, case)
    end
    fails("times must not lie before t0", peas.flow, quartic, start, { times = { 0.5 } })
    fails("is not smooth (its envelope is)", peas.flow, fn.nuclear(1), start, { t_end = 2 })
    fails("too large", peas.flow, fn.huber(1), 1.7e308 * matrix.ones(3, 1), { t_end = 2 })
    fails("too large", peas.flow, support.half_square, 1e200 * start, { t_end = 2 })
    fails("start must be 2x2", peas.flow, fn.psd():envelope(1), start, { t_end = 2 })
    fails("no gradient at the start", peas.flow, fn.neg_logdet(), -matrix.eye(2), { t_end = 2 })
  end)

  it("fails on a gradient that does not belong to the value", function()
    local wrong = {
      function(x)
        return -x
      end,
      function(x)
        return 2 * x
      end,
      function(x) -- right at the start, and zero at a wrong place
        return x:norm() > 0.5 and x or x - 0.3 * (1 - 2 * x:norm())
      end,
    }
    for _, grad in ipairs(wrong) do
      for name in pairs(peas.flow.systems) do
        local f = fn.custom { value = square, grad = grad }
        local run = peas.flow(f, start, { system = name, t_end = 100 })
        assert.equal("failed", run.status, name)
        assert.matches("grad is not the gradient of value", run.message)
        assert.equal(1, run.trace.t[1])
      end
    end
  end)

  it("ends at a NaN, a kink or a blow-up, with the trace so far", function()
    local function ends(status, f, t)
      local run = peas.flow(f, matrix.new { 1 }, { system = "steepest_descent", t_end = 100 })
      assert.matches(status, run.status)
      near(t, run.t, 1e-4)
      assert.is_true(#run.trace.t > 10 and run.trace.t[#run.trace.t] <= run.t)
      assert.is_true(run.iterations < 20000 and run.x:is_finite())
    end
    local function scalar(value, derivative)
      return fn.custom {
        value = function(x)
          return value(x[1])
        end,
        grad = function(x)
          return x:map(derivative)
        end,
      }
    end
    ends(
      "diverged",
      scalar(function(x)
        return -x ^ 4 / 4
      end, function(x)
        return -x ^ 3
      end),
      1.5
    )
    ends(
      "failed",
      scalar(function(x)
        return x ^ 2 / 2
      end, function(x)
        return x > 0.5 and x or 0 / 0
      end),
      1 + math.log(2)
    )
    ends(
      "[al][il]led$",
      scalar(math.abs, function(x)
        return x > 0 and 1 or -1
      end),
      2
    )
  end)

  it("stalls on a noisy gradient, and gets through under a looser tolerance", function()
    local noisy = fn.custom {
      value = square,
      grad = function(x)
        return x + 1e-6 * math.sin(1e13 * x[1])
      end,
    }
    local run = peas.flow(noisy, start, { system = "heavy_ball", t_end = 10 })
    assert.equal("stalled", run.status)
    assert.matches("raise rtol or atol", run.message)
    run = peas.flow(noisy, start, { system = "heavy_ball", t_end = 10, atol = 1e-6 })
    assert.equal("finished", run.status)
  end)

  it("does not converge on a function without a minimiser", function()
    for _, f in ipairs { fn.neg_logdet(), fn.linear(matrix.eye(2)) } do
      local run = peas.flow(f, matrix.eye(2), { feedback = "gradient", t_end = 1e12, rtol = 1e-6 })
      assert.equal("finished", run.status)
    end
  end)

  it("keeps to its limits", function()
    local run = peas.flow(quartic, start, { t_end = 1e6, max_iter = 100 })
    assert.same({ "max_iter", 100 }, { run.status, run.iterations })
    assert.equal("max_seconds", peas.flow(quartic, start, { t_end = 9, max_seconds = 0 }).status)
  end)

  it("passes on an error of the user's as it is, and frees the integrator", function()
    local cvode, token, calls = require "peas.cvode", {}, 0
    local new = spy.on(cvode, "new")
    finally(function()
      new:revert()
    end)
    local function feedback()
      calls = calls + 1
      return calls < 40 and 1 or error(token)
    end
    assert.equal(
      token,
      select(2, pcall(peas.flow, quartic, start, { feedback = feedback, t_end = 9 }))
    )
    fails("closed", new.returnvals[1].refs[1].shortfalls, new.returnvals[1].refs[1])
  end)

  it("says how to install peas-flow where that is missing", function()
    local program = 'local peas = require "peas"; package.cpath = ""; return peas.flow'
    local output = shell.run(shell.lua .. " -e " .. shell.quote(program))
    assert.matches("luarocks install peas-flow", output, 1, true)
  end)
end)
