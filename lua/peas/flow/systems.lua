--- The paper's differential equations, each in first-order form.
local arguments = require "peas.arguments"
local laws = require "peas.flow.laws"

--- What a system tells beside its rates.
---@class peas.flow.Scale
---@field tau? number t by default
---@field lambda? number 1 by default
---@field clock? number the rate of a quantity, such as τ, that is to replace t as the variable

---@alias peas.flow.Rates
---| fun(t: number, state: peas.flow.State, f: peas.flow.Objective, o: table):
---  peas.flow.State, peas.flow.Scale?

---@class peas.flow.System
---@field start fun(x: peas.Matrix, f: peas.flow.Objective, o: table): peas.flow.State
---@field rates peas.flow.Rates
---@field defaults? table<string, any> its parameters
---@field checks? table<string, peas.Check> of those, and of parameters without a default
---@field spectral? boolean|fun(o: table): boolean it keeps the start's eigenvectors
---@field point? string the part where the gradient is taken: "y" if there is one, else "x"
---@field y? fun(state: peas.flow.State, o: table): peas.Matrix if y follows from the state
---@field arrive? fun(state: peas.flow.State) makes the state that at τ = ∞

---@type table<string, peas.flow.System>
local systems = {}

local positive, nonnegative = arguments.positive, arguments.nonnegative

---@param least number
---@param most? number
---@return peas.Check
local function above(least, most)
  local wanted = most and ("a number > %g and < %g"):format(least, most)
  return arguments.rule(wanted or ("a finite number > %g"):format(least), function(value)
    return type(value) == "number" and value > least and value < (most or math.huge)
  end)
end

---@param o table
---@return boolean
local function has_no_matrices(o)
  return not (o.perturbation or o.velocity or type(o.damping) == "function")
end

---@param o table
local function require_positive_t0(o)
  if o.t0 <= 0 then
    arguments.fail("flow: t0 must be > 0 for this system, got %g", o.t0)
  end
end

--- The state of ẍ + … + β ∇²f(x) ẋ + ∇f(x) = 0. With u = ẋ + β ∇f(x), no Hessian is needed.
---@param x peas.Matrix
---@param f peas.flow.Objective
---@param o table
---@return peas.flow.State
local function inertial_start(x, f, o)
  return { x = x, u = (o.velocity or 0) + (o.beta or 0) * f:grad(x) }
end

--- ẋ + ∇f(x) = g(t)
systems.steepest_descent = {
  checks = { perturbation = arguments.callback },
  spectral = has_no_matrices,
  start = function(x)
    return { x = x }
  end,
  rates = function(t, state, f, o)
    local g = o.perturbation and f:array(state.x, o.perturbation(t), "what perturbation returns")
    return { x = (g or 0) - f:grad(state.x) }
  end,
}

--- ẏ + τ̇ ∇f(y) = 0 and ẋ = (y − x)/τ̇; with gamma, ẋ = γ (τ̇/τ)(y − x).
systems.open_loop = {
  checks = { alpha = above(1), tau = arguments.callback, gamma = arguments.at_least(1) },
  spectral = true,
  start = function(x, _, o)
    if not o.tau then
      require_positive_t0(o)
    elseif o.alpha then
      arguments.fail("flow: alpha sets tau, so give only one of them")
    end
    return { x = x, y = x }
  end,
  rates = function(t, state, f, o)
    local tau, tau_dot = laws.open_loop(t, o)
    local weight = o.gamma and o.gamma * tau_dot / tau or 1 / tau_dot
    return { y = -tau_dot * f:grad(state.y), x = weight * (state.y - state.x) }, {
      tau = tau,
      lambda = tau_dot,
    }
  end,
}

--- ẏ + τ̇ ∇f(y) = 0, τ̇ = τ^((q−1)/q) λ^(1/q), λ^p G^(p−1) = 1, and ẋ = γ (τ̇/τ)(y − x).
systems.closed_loop = {
  defaults = { feedback = "velocity", p = 2, q = 1 },
  checks = {
    feedback = arguments.rule('"velocity", "gradient" or a function', function(value)
      return value == "velocity" or value == "gradient" or type(value) == "function"
    end),
    p = arguments.at_least(1),
    q = positive,
    gamma = arguments.at_least(1),
  },
  spectral = true,
  start = function(x, _, o)
    require_positive_t0(o)
    local tau = positive((o.t0 / o.q) ^ o.q, "flow: τ(t0) = (t0/q)^q")
    return { y = x, x = o.gamma and x, tau = tau }
  end,
  rates = function(t, state, f, o)
    local gradient, value = f:grad(state.y)
    local lambda, tau_dot = laws.closed_loop(t, state, gradient, value, f, o)
    return {
      y = -tau_dot * gradient,
      x = o.gamma and o.gamma * tau_dot / state.tau * (state.y - state.x),
      tau = tau_dot,
    }, { tau = state.tau, lambda = lambda, clock = tau_dot }
  end,
  arrive = function(state)
    state.x = state.x and state.y
  end,
}

--- ẏ + τ̇ ∇f(x) = 0, ẋ + (τ̇/τ)(x − y) + (τ̇²/τ) ∇f(x) = 0, τ̇ = √(τ λ), λ^p ‖∇f(x)‖^(p−1) = θ.
systems.lin_jordan = {
  defaults = { p = 2, theta = 0.5, c = 1 },
  checks = { p = arguments.at_least(1), theta = above(0, 1), c = positive },
  spectral = true,
  point = "x",
  start = function(x, _, o)
    return { x = x, y = x, tau = positive(o.c ^ 2 / 4, "flow: τ(t0) = c²/4") }
  end,
  rates = function(_, state, f, o)
    local gradient, tau = f:grad(state.x), state.tau
    local lambda = o.theta ^ (1 / o.p) * math.max(gradient:norm(), 1e-300) ^ (1 / o.p - 1)
    local tau_dot = math.sqrt(tau) * math.sqrt(lambda)
    return {
      y = -tau_dot * gradient,
      x = tau_dot / tau * (state.y - state.x) - lambda * gradient,
      tau = tau_dot,
    }, { tau = tau, lambda = lambda, clock = tau_dot }
  end,
}

--- The y that minimises ⟨s, y⟩ + ‖y − x₀‖^q/q.
---@param state peas.flow.State
---@param o table
---@return peas.Matrix
local function estimate_minimiser(state, o)
  local size = state.s:norm()
  return o.x0 - state.s / (size > 0 and size ^ ((o.q - 2) / (o.q - 1)) or 1)
end

--- ṡ = τ̇ ∇f(x), y = x₀ − s/‖s‖^((q−2)/(q−1)), ẋ = (τ̇/τ)(y − x), and τ = (t/p)^p.
systems.song_jiang_ma = {
  defaults = { p = 2, q = 2 },
  checks = { p = positive, q = arguments.at_least(2) },
  spectral = true,
  start = function(x, _, o)
    require_positive_t0(o)
    o.x0 = x:copy()
    return { x = x, s = 0 * x }
  end,
  y = estimate_minimiser,
  rates = function(t, state, f, o)
    local tau, tau_dot = (t / o.p) ^ o.p, (t / o.p) ^ (o.p - 1)
    return {
      s = tau_dot * f:grad(state.x),
      x = o.p / t * (estimate_minimiser(state, o) - state.x),
    }, { tau = tau, lambda = tau_dot }
  end,
}

--- ẍ + (α/t) ẋ + β ∇²f(x) ẋ + ∇f(x) = 0
systems.su_boyd_candes = {
  defaults = { alpha = 3, beta = 0 },
  checks = { alpha = positive, beta = nonnegative, velocity = arguments.any_finite_matrix },
  spectral = has_no_matrices,
  start = function(x, f, o)
    if o.velocity and o.velocity:norm() > 0 then
      require_positive_t0(o)
    end
    return inertial_start(x, f, o)
  end,
  rates = function(t, state, f, o)
    local gradient = f:grad(state.x)
    local x_dot = state.u - o.beta * gradient
    -- From rest at t = 0, ẋ/t tends to ẍ(0) = −∇f/(1 + α).
    local friction = t > 0 and o.alpha / t * x_dot or -o.alpha / (1 + o.alpha) * gradient
    return { x = x_dot, u = -friction - gradient }
  end,
}

--- ẍ + damping ẋ + ∇f(x) = 0
systems.heavy_ball = {
  defaults = { damping = 1 },
  checks = { damping = positive, velocity = arguments.any_finite_matrix },
  spectral = has_no_matrices,
  start = inertial_start,
  rates = function(_, state, f, o)
    return { x = state.u, u = -o.damping * state.u - f:grad(state.x) }
  end,
}

--- ẍ + 𝒢(ẋ, ∇f(x), ∇²f(x)) + ∇f(x) = 0, by default with 𝒢 = ‖ẋ‖^(r−2) ẋ.
systems.adige = {
  checks = { r = above(1), damping = arguments.callback, velocity = arguments.any_finite_matrix },
  spectral = has_no_matrices,
  start = function(x, f, o)
    if o.r and o.damping then
      arguments.fail("flow: r sets the damping, so give only one of them")
    end
    return inertial_start(x, f, o)
  end,
  rates = function(t, state, f, o)
    local gradient = f:grad(state.x)
    return { x = state.u, u = -laws.damping(t, state, gradient, f, o) - gradient }
  end,
}

--- ‖∇f(x)‖^γ ẋ + β ∇²f(x) ẋ + ∇f(x) = 0; the inertial version adds ẍ.
systems.levenberg_marquardt = {
  defaults = { gamma = 2, beta = 1, inertial = false },
  checks = {
    gamma = above(1),
    beta = positive,
    inertial = arguments.boolean,
    velocity = arguments.any_finite_matrix,
  },
  spectral = has_no_matrices,
  start = function(x, f, o)
    if o.velocity and not o.inertial then
      arguments.fail("flow: velocity needs inertial = true")
    end
    return o.inertial and inertial_start(x, f, o) or { x = x }
  end,
  rates = function(_, state, f, o)
    local gradient = f:grad(state.x)
    local lambda = gradient:norm() ^ o.gamma
    if not o.inertial then
      return { x = laws.newton(state.x, gradient, lambda, f, o.beta) }, { lambda = lambda }
    end
    local x_dot = state.u - o.beta * gradient
    return { x = x_dot, u = -lambda * x_dot - gradient }, { lambda = lambda }
  end,
}

return systems
