--- The terms of the systems that take more than a line: time scales, feedback and damping.
local arguments = require "peas.arguments"
local objective = require "peas.flow.objective"

--- What a feedback law sees. On a spectrum, each matrix is rebuilt when it is read.
---@class peas.flow.Feedback
---@field t number
---@field tau number
---@field value number f(y)
---@field grad_norm number
---@field speed number ‖ẏ‖; `velocity` is the same
---@field x peas.Matrix
---@field y peas.Matrix
---@field gradient peas.Matrix

--- What a damping law sees.
---@class peas.flow.Damping
---@field t number
---@field x peas.Matrix
---@field velocity peas.Matrix
---@field gradient peas.Matrix
---@field hessian fun(V: peas.Matrix): peas.Matrix ∇²f(x) V

local laws = {}

--- G = 0 would make τ̇ infinite. At this τ̇/τ, t stands still all the same.
local FASTEST = 1e80

--- τ(t) and τ̇(t). A missing derivative comes from a difference of order 4 that looks only ahead,
--- because τ need not exist before t0.
---@param t number
---@param o table
---@return number tau
---@return number tau_dot
function laws.open_loop(t, o)
  if not o.tau then
    local alpha = o.alpha or 3
    return t ^ 2 / (2 * (alpha - 1)), t / (alpha - 1)
  end
  local tau, tau_dot = o.tau(t)
  if type(tau) == "number" and tau > 1e280 then
    objective.undefined("τ has outgrown the range of floating-point numbers")
  end
  local check = o.gamma and arguments.positive or arguments.finite
  check(tau, "what tau returns")
  if tau_dot == nil then
    local h = 2e-4 * (t > 0 and t or 1)
    tau_dot = 0
    for i, weight in ipairs { 4, -3, 4 / 3, -1 / 4 } do
      tau_dot = tau_dot
        + weight * (arguments.number(o.tau(t + i * h), "what tau returns") - tau) / h
    end
  end
  return tau, arguments.positive(tau_dot, ("the derivative of tau at t = %g"):format(t))
end

--- log λ under a law of the user's. One that reads the speed, which depends on λ, is an equation
--- p log λ + (p − 1) log G = 0, for the secant method.
---@param seen table the numbers that the law sees
---@param matrices table<string, peas.Matrix>
---@param f peas.flow.Objective
---@param o table
---@return number
local function custom_law(seen, matrices, f, o)
  local logarithm, implicit = 0, false
  setmetatable(seen, {
    __index = function(_, key)
      if key == "speed" or key == "velocity" then
        implicit = true
        return seen.tau ^ (1 - 1 / o.q) * math.exp(logarithm / o.q) * seen.grad_norm
      end
      seen[key] = matrices[key] and f:rebuild(matrices[key])
      return rawget(seen, key)
    end,
  })
  local last, last_excess
  for _ = 1, 50 do
    local g = arguments.nonnegative(o.feedback(seen), "what feedback returns")
    local excess = logarithm + (1 - 1 / o.p) * math.log(g)
    if not implicit or g == 0 or math.abs(excess) < 1e-12 then
      return logarithm - excess
    end
    local slope = last and (excess - last_excess) / (logarithm - last) or 1
    last, last_excess, logarithm = logarithm, excess, logarithm - excess / slope
    if logarithm - logarithm ~= 0 then
      break
    end
  end
  objective.undefined("no λ satisfies the feedback law")
  return 0
end

--- λ and τ̇ = τ^((q−1)/q) λ^(1/q), where λ^p G^(p−1) = 1.
---@param t number
---@param state peas.flow.State
---@param gradient peas.Matrix
---@param value number
---@param f peas.flow.Objective
---@param o table
---@return number lambda
---@return number tau_dot
function laws.closed_loop(t, state, gradient, value, f, o)
  local p, q, norm = o.p, o.q, math.max(gradient:norm(), 1e-300)
  local factor = (q - 1) / q * math.log(state.tau)
  local logarithm
  if o.feedback == "gradient" or p == 1 then
    logarithm = (1 - p) / p * math.log(norm)
  elseif o.feedback == "velocity" then -- G = ‖ẏ‖ = τ̇ ‖∇f(y)‖
    logarithm = (1 - p) * (factor + math.log(norm)) / (p + (p - 1) / q)
  else
    local seen = { t = t, tau = state.tau, value = value, grad_norm = gradient:norm() }
    logarithm = custom_law(seen, { x = state.x or state.y, y = state.y, gradient = gradient }, f, o)
  end
  return math.exp(logarithm), math.min(math.exp(factor + logarithm / q), FASTEST * state.tau)
end

--- ADIGE's 𝒢. A law of the user's returns it, or the number that multiplies the velocity.
---@param t number
---@param state peas.flow.State
---@param gradient peas.Matrix
---@param f peas.flow.Objective
---@param o table
---@return peas.Matrix
function laws.damping(t, state, gradient, f, o)
  if not o.damping then
    local speed = state.u:norm()
    return speed > 0 and speed ^ ((o.r or 2) - 2) * state.u or state.u
  end
  local force = o.damping {
    t = t,
    x = f:shown(state.x),
    velocity = f:shown(state.u),
    gradient = f:shown(gradient),
    hessian = function(V)
      return f:shown(f:hessian(state.x, f:array(state.x, V, "hessian: V")))
    end,
  }
  return type(force) == "number" and force * state.u
    or f:array(state.x, force, "what damping returns")
end

--- −(λ I + β ∇²f(x))⁻¹ ∇f(x), by conjugate gradients.
---@param x peas.Matrix
---@param gradient peas.Matrix
---@param lambda number
---@param f peas.flow.Objective
---@param beta number
---@return peas.Matrix
function laws.newton(x, gradient, lambda, f, beta)
  local norm, solution = gradient:norm(), 0 * gradient
  if norm < 1e-290 then
    return solution
  end
  local residual = gradient / -norm
  local direction, squares = residual, 1
  for i = 1, 20 + 4 * x.rows * x.cols do
    local curved = beta * f:hessian(x, direction)
    -- A λ below the error of the differences would let that error decide along flat directions.
    lambda = i == 1 and math.max(lambda, 1e-9 * curved:norm()) or lambda
    local product = lambda * direction + curved
    local curvature = direction:dot(product)
    if curvature <= 0 then
      if i == 1 and lambda > 0 then
        objective.undefined("λ I + β ∇²f is not positive definite")
      end
      break
    end
    solution = solution + squares / curvature * direction
    residual = residual - squares / curvature * product
    local before = squares
    squares = residual:dot(residual)
    if squares < 1e-22 then
      break
    end
    direction = residual + squares / before * direction
  end
  return norm * solution
end

return laws
