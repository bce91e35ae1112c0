local peas = require "peas"
local reference = require "spec.support.reference"
local support = require "spec.flow.support"
local matrix, fn = peas.matrix, peas.fn
local near, quartic, start = support.near, support.quartic, support.start

describe("the closed-loop flow", function()
  it("agrees with the reference trajectories", function()
    local rows = reference.rows("flows")
    assert.equal(30, #rows)
    for i = 1, #rows, 3 do
      local first = rows[i]
      local run = peas.flow(quartic, start, {
        feedback = first.feedback,
        p = first.p,
        q = first.q,
        gamma = first.gamma,
        times = { 2, 4, 8 },
        path = true,
      })
      assert.equal("finished", run.status)
      for j = 1, 3 do
        local row = rows[i + j - 1]
        assert.equal(row.t, run.trace.t[j])
        near(row.tau, run.trace.tau[j], 1e-7)
        near(matrix.new { row.x1, row.x2 }, run.path.x[j], 1e-7)
        near(matrix.new { row.y1, row.y2 }, run.path.y[j], 1e-7)
      end
    end
  end)

  it("keeps its feedback law in the trace", function()
    for feedback, column in pairs { velocity = "speed", gradient = "grad_norm" } do
      local run = peas.flow(quartic, start, { feedback = feedback, p = 2.5, q = 0.7, t_end = 20 })
      local trace = run.trace
      near((1 / 0.7) ^ 0.7, trace.tau[1], 1e-14)
      for i = 1, #trace.t do
        near(1, trace.lambda[i] ^ 2.5 * trace[column][i] ^ 1.5, 1e-12)
      end
      assert.equal(run.x, run.y)
      assert.same(trace.value, trace.value_y)
    end
  end)

  -- y = y* + (y₀ − y*) (1 − a ‖y₀ − y*‖^(−a) (t − 1))^(1/a), which ends at t = 1 + ‖y₀ − y*‖^a/a.
  it("arrives at the minimiser of a quadratic when the closed form does", function()
    local offset = matrix.new { 3, 4 }
    for _, centre in ipairs { matrix.zeros(2, 1), matrix.new { 3, -7 } } do
      for _, p in ipairs { 2, 3, 10 } do
        for feedback, a in pairs { gradient = (p - 1) / p, velocity = (p - 1) / (2 * p - 1) } do
          local arrival = 1 + 5 ^ a / a
          local run = peas.flow(fn.distance_sq(centre), centre + offset, {
            feedback = feedback,
            p = p,
            gamma = 1,
            times = { 2, 4, arrival - 0.01, 100, 200 },
            path = true,
          })
          for i = 1, 3 do
            local share = (1 - a * 5 ^ -a * (run.trace.t[i] - 1)) ^ (1 / a)
            near(share * offset, run.path.y[i] - centre, i < 3 and 1e-7 or 1e-3)
          end
          assert.equal("converged", run.status)
          near(arrival, run.arrival, 3e-6)
          assert.same(
            { 4, run.arrival, math.huge },
            { #run.trace.t, run.trace.t[4], run.trace.tau[4] }
          )
          assert.is_true((run.x - centre):norm() < 1e-10 and (run.y - centre):norm() < 1e-10)
        end
      end
    end
  end)

  it("arrives at once from a minimiser, and never with p = 1", function()
    local run = peas.flow(support.half_square, matrix.zeros(2, 1), { t_end = 5 })
    assert.same({ "converged", 1.0, { 1.0 } }, { run.status, run.arrival, run.trace.t })
    for _, from in ipairs { start, 0 * start } do
      run = peas.flow(fn.distance_sq(start), from, { p = 1, q = 2, times = { 1000 } })
      assert.equal("finished", run.status)
      near(1000 ^ 2 / 4, run.trace.tau[1], 1e-7)
    end
  end)

  it("arrives on time at any scale of the start and of the function", function()
    for _, scale in ipairs { 1e-12, 1e12 } do
      local options = { feedback = "gradient", gamma = 2, t0 = 1e-9, t_end = 1e60, rtol = 1e-8 }
      local far = peas.flow(support.half_square, scale * matrix.new { 3, 4 }, options)
      near(1e-9 + 2 * math.sqrt(5 * scale), far.arrival, 1e-5)
      local steep = peas.flow(scale * support.half_square, matrix.new { 3, 4 }, options)
      near(1e-9 + 2 * math.sqrt(5 / scale), steep.arrival, 1e-5)
    end
  end)

  it("does not take a slow valley or a flat minimum for arrival", function()
    local valley = fn.quadratic(matrix.diag { 1, 1e-11 })
    local run = peas.flow(valley, start, { feedback = "gradient", times = { 1000 } })
    assert.equal("finished", run.status)
    near(-0.5, run.x[2], 0.01)
    -- y ~ t⁻² passes far below the rounding error of the start.
    run = peas.flow(quartic, start, { feedback = "gradient", q = 2, t_end = 1e5, rtol = 1e-7 })
    assert.equal("finished", run.status)
    near(16, peas.rate(run), 0.01)
  end)

  it("reaches the minimiser of each of the paper's envelopes", function()
    for name, f in pairs(reference.objectives) do
      local from = reference.start(name)
      local run = peas.flow(f:envelope(1), from, { gamma = 2, times = { 1e9 }, rtol = 1e-7 })
      local best = peas.solve(f, from)
      assert.equal("converged", run.status, name)
      assert.is_true(math.abs(run.value - best.value) < 1e-10, name)
      assert.is_true((run.x - best.x):norm() < 1e-6, name)
    end
  end)

  -- With gradient feedback, λ = ‖∇f(y)‖^(−(p−1)/p) and ẏ = −τ̇ ∇f(y) give τ̈.
  it("solves the paper's second-order equation", function()
    local p, q = 2, 1.5
    for _, gamma in ipairs { 1, 2.5 } do
      local function second_order(_, x, v, tau, tau_dot)
        local y = x + tau / (gamma * tau_dot) * v
        local g = support.quartic_gradient(y)
        local growth = (p - 1) / p * tau_dot * g:dot(support.quartic_hessian(y) * g) / g:dot(g)
        local tau_ddot = tau_dot * ((q - 1) / q * tau_dot / tau + growth / q)
        local friction = ((1 + gamma) * tau_dot ^ 2 - tau * tau_ddot) / (tau * tau_dot)
        return v, -friction * v - gamma * tau_dot ^ 2 / tau * g, tau_dot, tau_ddot
      end
      local tau = (1 / q) ^ q
      local lambda = support.quartic_gradient(start):norm() ^ (-(p - 1) / p)
      local first = { start, 0 * start, tau, tau ^ ((q - 1) / q) * lambda ^ (1 / q) }
      local x, _, last_tau = support.runge_kutta(second_order, first, 1, 4)
      local options = { feedback = "gradient", p = p, q = q, gamma = gamma, times = { 4 } }
      local run = peas.flow(quartic, start, options)
      near(x, run.x, 1e-7)
      near(last_tau, run.trace.tau[1], 1e-7)
    end
  end)

  it("is the open-loop system for p = 1 and q = 2", function()
    for _, gamma in ipairs { 1, 2 } do
      local closed = peas.flow(quartic, start, { p = 1, q = 2, gamma = gamma, t_end = 30 })
      -- The paper's factor (α − 1)/2 on f, with α = 2 γ + 1.
      local options = { system = "open_loop", alpha = 2 * gamma + 1, t_end = 30 }
      local open = peas.flow(gamma * quartic, start, options)
      near(open.x, closed.x, 1e-7)
      near(open.y, closed.y, 1e-7)
      for i, t in ipairs(closed.trace.t) do
        near(t ^ 2 / 4, closed.trace.tau[i], 1e-7)
        near(open.trace.value[i], gamma * closed.trace.value[i], 1e-6)
      end
    end
  end)

  it("takes a law in Lua, which may read the speed or the matrices", function()
    local f, from = fn.schatten(4, 0.25), matrix.randn(3, 2, 1)
    local function follow(feedback)
      return peas.flow(f, from, { feedback = feedback, p = 3, q = 2, gamma = 2, times = { 4 } }).x
    end
    near(
      follow("velocity"),
      follow(function(state)
        return state.speed
      end),
      1e-7
    )
    near(
      follow("gradient"),
      follow(function(state)
        near(f:grad(state.y), state.gradient, 1e-10)
        return state.gradient:norm()
      end),
      1e-7
    )
  end)

  it("arrives under a law that vanishes, and runs on under one that does not", function()
    local f, from = fn.distance_sq(start), start + matrix.new { 3, 4 }
    local run = peas.flow(f, from, {
      feedback = function(state)
        return state.value
      end,
      t_end = 100,
    })
    assert.equal("converged", run.status)
    near(1 + 5 / math.sqrt(2), run.arrival, 1e-7) -- the speed is √2
    run = peas.flow(f, from, {
      feedback = function(state)
        return 4 + state.grad_norm ^ 2
      end,
      t_end = 1000,
    })
    assert.equal("finished", run.status)
    near(0.5, run.trace.lambda[#run.trace.t], 1e-12)
    run = peas.flow(f, from, {
      feedback = function(state)
        return state.tau ^ -3
      end,
      t_end = 100,
      rtol = 1e-8,
    })
    near(3, run.arrival, 1e-6) -- τ̇ = τ^(3/2)
  end)
end)
