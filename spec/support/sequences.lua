-- Sequences of problems in the same variables. Each is a function of `solve(problem, earlier,
-- unknown)`, which gets the run before and the variable of most interest, and returns a run.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local sequences = {}

-- The lasso at penalties that fall from the one that gives 0 to a hundredth of it.
function sequences.lasso(m, n, count)
  local A, truth = matrix.randn(m, n, 1), matrix.zeros(n, 1)
  for i = 1, n, n // 20 do
    truth:set(i, 1, math.cos(i))
  end
  local b = A * truth + 0.5 * matrix.randn(m, 1, 2)
  local slopes, largest = A:t() * b, 0
  for i = 1, n do
    largest = math.max(largest, math.abs(slopes:get(i, 1)))
  end
  return function(solve)
    local x, run = peas.variable(n), nil
    for k = 1, count do
      local penalty = largest * 0.01 ^ (k / count)
      run = solve(fn.frobenius_sq(0.5):at(A * x - b) + penalty * fn.l1():at(x), run, x)
    end
  end
end

-- Predictive control of a chain of masses and springs with bounded forces (Wang and Boyd, 2010).
-- Noise pushes the plant at every step, so that the bounds keep coming into play.
-- The dynamics are one term or one for each stage, and may be written only `once`.
function sequences.control(states, inputs, horizon, count, by_stage, once)
  local masses, h = states // 2, 0.3
  local kick, drift = matrix.eye(states):general(), matrix.eye(states):general()
  local B = matrix.zeros(states, inputs)
  for i = 1, masses do
    drift:set(i, masses + i, h)
    for j = math.max(i - 1, 1), math.min(i + 1, masses) do
      kick:set(masses + i, j, i == j and -2 * h or h)
    end
  end
  for j = 1, inputs do
    B:set(masses + 1 + (j - 1) * masses // inputs, j, h)
  end
  local A, cost, force, room = drift * kick, fn.frobenius_sq(), fn.box(-0.5, 0.5), fn.box(-4, 4)
  B = drift * B
  return function(solve)
    local X, U = peas.variable(states, horizon + 1), peas.variable(inputs, horizon)
    local function model()
      local problem = cost:at(X) + cost:at(U) + force:at(U) + room:at(X)
      local width = by_stage and 1 or horizon
      for t = 1, horizon, width do
        local last = t + width - 1
        local moved = A * X:slice(1, states, t, last) + B * U:slice(1, inputs, t, last)
        problem = problem + X:slice(1, states, t + 1, last + 1):equals(moved)
      end
      return problem
    end
    local state, kept, run = matrix.randn(states, 1, 1), once and model(), nil
    for k = 1, count do
      run = solve((kept or model()) + X:slice(1, states, 1, 1):equals(state), run, U)
      state = A * state
        + B * run:at(U):slice(1, inputs, 1, 1)
        + 0.15 * matrix.randn(states, 1, k + 1)
    end
  end
end

return sequences
