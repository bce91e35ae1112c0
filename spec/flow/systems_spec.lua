local peas = require "peas"
local support = require "spec.flow.support"
local matrix, fn = peas.matrix, peas.fn
local near, quartic, start = support.near, support.quartic, support.start
local gradient, hessian = support.quartic_gradient, support.quartic_hessian

-- x(5) on the quartic.
local function follow(options)
  options.times = { 5 }
  local run = peas.flow(quartic, start, options)
  assert.equal("finished", run.status)
  return run.x
end

-- The same for ẍ = acceleration(t, x, ẋ), integrated directly.
local function second_order(acceleration, velocity)
  return (
    support.runge_kutta(function(t, x, v)
      return v, acceleration(t, x, v)
    end, { start, velocity or 0 * start }, 1, 5)
  )
end

-- Bessel's integral, on which the trapezoidal rule converges geometrically.
local function bessel(order, x)
  local sum = 0
  for i = 0.5, 200 do
    sum = sum + math.cos(order * math.pi * i / 200 - x * math.sin(math.pi * i / 200))
  end
  return sum / 200
end

describe("the system", function()
  it("steepest_descent matches its closed forms, with a perturbation too", function()
    near(matrix.new { 9 ^ -0.5, -(44 ^ -0.5) }, follow { system = "steepest_descent" }, 1e-7)
    local push = matrix.new { { 1, 2 }, { 3, 4 } }
    local run = peas.flow(fn.schatten(2, 0.5), matrix.eye(2), {
      system = "steepest_descent",
      perturbation = function(t)
        return math.exp(-t) * push
      end,
      t0 = 0,
      t_end = 3,
    })
    near(math.exp(-3) * (matrix.eye(2) + 3 * push), run.x, 1e-7)
  end)

  it("open_loop solves the implicit Hessian damping equation", function()
    local x = second_order(function(t, x, v)
      return -5 / t * v - gradient(x + t / 4 * v)
    end)
    near(x, follow { system = "open_loop", alpha = 5 }, 1e-7)
  end)

  it("open_loop takes any τ, with or without its derivative", function()
    local x = second_order(function(t, x, v)
      return -(1 + 6 * t) / (3 * t ^ 2) * v - gradient(x + 3 * t ^ 2 * v)
    end)
    for _, differentiated in ipairs { true, false } do
      local function tau(t)
        return t ^ 3, differentiated and 3 * t ^ 2 or nil
      end
      near(x, follow { system = "open_loop", tau = tau }, 1e-7)
    end
    near(follow { p = 1, q = 2, gamma = 3 }, follow { system = "open_loop", gamma = 3 }, 1e-7)
  end)

  it("lin_jordan solves its first-order equations", function()
    local p, theta, c = 3, 0.3, 1.5
    local x = support.runge_kutta(function(_, x, y, integral)
      local root = (theta / gradient(x):norm() ^ (p - 1)) ^ (1 / (2 * p))
      local tau, tau_dot = (integral + c) ^ 2 / 4, (integral + c) / 2 * root
      return -tau_dot / tau * (x - y) - tau_dot ^ 2 / tau * gradient(x),
        -tau_dot * gradient(x),
        root
    end, { start, start, 0 }, 1, 5)
    near(x, follow { system = "lin_jordan", p = p, theta = theta, c = c }, 1e-7)
    local run = peas.flow(fn.distance_sq(start), 0 * start, { system = "lin_jordan", t_end = 1e3 })
    assert.equal("converged", run.status)
    near(start, run.x, 1e-10)
  end)

  it("song_jiang_ma is Su, Boyd and Candès's equation with α = 3 by default", function()
    local x = second_order(function(t, x, v)
      return -3 / t * v - gradient(x)
    end)
    near(x, follow { system = "song_jiang_ma" }, 1e-7)
  end)

  it("song_jiang_ma solves its equations for q > 2, and returns their y", function()
    -- In the variable u = √(t − 1), y has a derivative at the start.
    local function y_of(s)
      return s:norm() > 0 and start - s / math.sqrt(s:norm()) or start
    end
    local x, s = support.runge_kutta(function(u, x, s)
      local t = 1 + u * u
      return 2 * u * 3 / t * (y_of(s) - x), 2 * u * (t / 3) ^ 2 * gradient(x)
    end, { start, 0 * start }, 0, 2)
    local run = peas.flow(quartic, start, { system = "song_jiang_ma", p = 3, q = 3, times = { 5 } })
    near(x, run.x, 1e-6)
    near(y_of(s), run.y, 1e-6)
    near(quartic(y_of(s)), run.trace.value_y[1], 1e-5)
  end)

  it(
    "song_jiang_ma keeps τ (f − f∗) below its first value plus ‖x∗ − x₀‖^q/q",
    function()
      for _, f in ipairs { quartic, fn.quadratic(matrix.diag { 0.25, 4 }), fn.schatten(4, 1) } do
        for _, case in ipairs { { 0.5, 2 }, { 2, 2 }, { 2, 4 }, { 3, 2.5 }, { 4, 3 } } do
          local p, q = table.unpack(case)
          local run = peas.flow(f, start, { system = "song_jiang_ma", p = p, q = q, t_end = 12 })
          local bound = p ^ -p * f(start) + start:norm() ^ q / q
          assert.equal("finished", run.status)
          for i, t in ipairs(run.trace.t) do
            near((t / p) ^ p, run.trace.tau[i], 1e-12)
            assert.is_true((t / p) ^ p * run.trace.value[i] <= bound)
          end
        end
      end
    end
  )

  -- x = x₀ Γ(ν + 1) (2/(ω t))^ν J_ν(ω t), where ν = (α − 1)/2.
  it("su_boyd_candes matches the Bessel solution on a quadratic", function()
    local f = fn.quadratic(matrix.diag { 0.25, 4 })
    for order, factorial in ipairs { 1, 2 } do
      local run = peas.flow(f, start, {
        system = "su_boyd_candes",
        alpha = 2 * order + 1,
        t0 = 0,
        times = { 0.1, 1, 7, 30 },
        path = true,
      })
      for i, t in ipairs(run.trace.t) do
        local function shape(omega)
          return factorial * (2 / (omega * t)) ^ order * bessel(order, omega * t)
        end
        near(
          matrix.new { start[1] * shape(0.5), start[2] * shape(2) },
          run.path.x[i],
          t < 2 and 1e-8 or 1e-6
        )
      end
      assert.equal(4, #run.path.x)
    end
  end)

  it("su_boyd_candes has explicit Hessian damping", function()
    local velocity = matrix.new { 0.3, 1 }
    local x = second_order(function(t, x, v)
      return -3.5 / t * v - 0.7 * hessian(x) * v - gradient(x)
    end, velocity)
    near(
      x,
      follow { system = "su_boyd_candes", alpha = 3.5, beta = 0.7, velocity = velocity },
      1e-7
    )
  end)

  it("heavy_ball is a damped oscillator on a quadratic", function()
    local options = { system = "heavy_ball", damping = 2, t0 = 0, times = { 3 } }
    local run = peas.flow(support.half_square, start, options)
    near(4 * math.exp(-3) * start, run.x, 1e-7)
    near(3 * math.exp(-3) * start:norm(), run.trace.speed[1], 1e-7)
  end)

  it("adige damps by a power of the speed, or by the user's law", function()
    local velocity = matrix.new { -0.3, 0.2 }
    for _, r in ipairs { 1.5, 3 } do
      local x = second_order(function(_, x, v)
        return -v:norm() ^ (r - 2) * v - gradient(x)
      end, velocity)
      near(x, follow { system = "adige", r = r, velocity = velocity }, 1e-7)
      local function coefficient(state)
        return state.velocity:norm() ^ (r - 2)
      end
      near(x, follow { system = "adige", damping = coefficient, velocity = velocity }, 1e-7)
    end
    local function damping(state)
      return 3 / state.t * state.velocity + 0.5 * state.hessian(state.velocity)
    end
    near(
      follow { system = "su_boyd_candes", beta = 0.5 },
      follow { system = "adige", damping = damping },
      1e-7
    )
  end)

  it("levenberg_marquardt is the regularised Newton flow, or its inertial version", function()
    local x = support.runge_kutta(function(_, x)
      return -(gradient(x):norm() ^ 1.5 * matrix.eye(2) + 2 * hessian(x)):solve(gradient(x))
    end, { start }, 1, 5)
    near(x, follow { system = "levenberg_marquardt", gamma = 1.5, beta = 2 }, 1e-7)
    x = second_order(function(_, at, v)
      return -gradient(at):norm() ^ 1.5 * v - 2 * hessian(at) * v - gradient(at)
    end)
    near(x, follow { system = "levenberg_marquardt", gamma = 1.5, beta = 2, inertial = true }, 1e-7)
  end)

  it("levenberg_marquardt copes with a singular Hessian, from 0", function()
    local A, b = matrix.randn(3, 6, 1), matrix.randn(3, 1, 2)
    local options = { system = "levenberg_marquardt", t_end = 200, rtol = 1e-8 }
    local run = peas.flow(fn.least_squares(A, b), matrix.zeros(6, 1), options)
    assert.equal("finished", run.status)
    near(A:t() * (A * A:t()):solve(b), run.x, 1e-3)
    near(b, A * run.x, 1e-8)
  end)

  it("levenberg_marquardt follows a gradient that cancels, and one that is flat", function()
    local cancelling = fn.custom {
      value = function(x)
        return math.exp(x[1]) - x[1]
      end,
      grad = function(x)
        return x:map(math.exp) - 1
      end,
    }
    for _, f in ipairs { cancelling, fn.schatten(4, 1) } do
      local options = { system = "levenberg_marquardt", times = { 15, 20, 80 } }
      local run = peas.flow(f, matrix.new { 0.5 }, options)
      assert.equal("finished", run.status)
      near(math.exp(-5), run.trace.grad_norm[2] / run.trace.grad_norm[1], 1e-4) -- v̇ = −v
    end
  end)

  it("may be the user's own, given or registered", function()
    local scaled = {
      defaults = { pace = 1 },
      spectral = true,
      start = function(x)
        return { x = x, tau = 0 }
      end,
      rates = function(_, state, f, o)
        return { x = -o.pace * f:grad(state.x), tau = o.pace }, { tau = state.tau }
      end,
    }
    local run = peas.flow(fn.schatten(2, 0.5), start, { system = scaled, pace = 2, t_end = 3 })
    near(math.exp(-4) * start, run.x, 1e-7)
    near(4, run.trace.tau[#run.trace.t], 1e-9)
    peas.flow.systems.scaled = scaled
    finally(function()
      peas.flow.systems.scaled = nil
    end)
    near(follow { system = "steepest_descent" }, follow { system = "scaled" }, 1e-7)
  end)

  it("gives the same path on the spectrum and on full matrices, by LU and by GMRES", function()
    local problems = {
      { (fn.neg_logdet() + fn.frobenius_sq(0.1)):envelope(1), matrix.randn(4, 4, 1) },
      { fn.schatten(4, 0.1):envelope(1), matrix.randn(4, 3, 2) },
      { fn.neg_logdet() + fn.frobenius_sq(0.5), (matrix.eye(3) * 3 + matrix.rand(3, 3, 3)):sym() },
    }
    for name in pairs(peas.flow.systems) do
      for _, problem in ipairs(problems) do
        local function run(spectral, solver)
          local options =
            { system = name, times = { 2.5 }, spectral = spectral, linear_solver = solver }
          return peas.flow(problem[1], problem[2], options)
        end
        local reduced = run()
        assert.equal(problem[2].symmetric, reduced.x.symmetric)
        for _, solver in ipairs { "dense", "krylov" } do
          local full = run(false, solver)
          assert.same({ "finished", solver }, { full.status, full.linear_solver })
          near(reduced.x, full.x, 1e-7)
          near(reduced.trace.grad_norm[1], full.trace.grad_norm[1], 1e-6)
        end
      end
    end
  end)
end)
