-- Linear, quadratic and semidefinite programs whose outcome is known by construction. Each is made
-- in units of 1, and its rows and columns are then rescaled by powers of ten from 1e-3 to 1e3.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local planted = {}

-- A stream of seeded draws.
local function source(seed)
  local count = 0
  local function draw(kind, m, n)
    count = count + 1
    return matrix[kind](m, n, seed * 1000 + count)
  end
  local random = {}
  function random.normal(m, n)
    return draw("randn", m, n or 1)
  end
  function random.uniform(m, n)
    return draw("rand", m, n or 1)
  end
  function random.integer(low, high)
    return low + math.floor(random.uniform(1)[1] * (high - low + 1))
  end
  function random.units(n)
    return random.uniform(n):map(function(u)
      return 10 ^ (math.floor(7 * u) - 3)
    end)
  end
  -- Entries from 0.2 to 1.2 at `count` places, and 0 elsewhere.
  function random.support(n, count_wanted)
    local order = random.uniform(n)
    return order
      :map(function(u)
        return order:greater(u):sum() < count_wanted and 1 or 0
      end)
      :hadamard(0.2 + random.uniform(n))
  end
  return random
end

-- A with the rank-one change that makes A x = y. What cancels is exactly 0, or else other units
-- would make data of it.
local function sending(A, x, y)
  A = A + (y - A * x) * x:t() / x:dot(x)
  return A:hadamard(A:abs():greater(1e-14))
end

-- min ½ xᵀQx + cᵀx over A x = b, x ≥ 0, with Q = RᵀR. Some have a sparse A, fewer positive entries
-- than rows, or entries where both x and its multiplier are 0.
local function polyhedral(random, outcome, quadratic)
  local n = random.integer(3, 30)
  local m = random.integer(1, n - 1)
  local A = random.normal(m, n)
  if outcome == "optimal" and random.integer(1, 3) == 1 then
    A = A:hadamard(random.uniform(m, n):greater(0.6))
  end
  local R = quadratic and random.normal(random.integer(1, n), n) or matrix.zeros(1, n)
  local x = random.support(n, random.integer(math.max(1, m - 2), math.min(n, m + 2)))
  local s = random.support(n, random.integer(n - 1, n)):hadamard(1 - x:greater(0))
  local y = random.normal(m)
  local b, c = A * x, A:t() * y + s - R:t() * (R * x)
  if outcome == "infeasible" then
    A = sending(A:t(), y, random.support(n, random.integer(m, n))):t()
    b = sending(random.normal(1, m), y, -0.1 * y:norm() * matrix.ones(1)):t()
    c = random.integer(0, 1) == 0 and random.normal(n) or A:t() * random.normal(m) + s
  elseif outcome == "unbounded" then
    local d = random.support(n, random.integer(2, n))
    A, R = sending(A, d, matrix.zeros(m, 1)), sending(R, d, matrix.zeros(R.rows, 1))
    b, c = A * x, sending(c:t(), d, -0.1 * d:norm() * matrix.ones(1)):t()
  end
  local D, E = matrix.diag(random.units(n)), matrix.diag(random.units(m))
  local objective = quadratic and fn.quadratic((R * D):t() * (R * D), D * c) or fn.linear(D * c)
  return {
    f = objective + fn.affine(E * A * D, E * b) + fn.nonnegative(),
    start = matrix.zeros(n, 1),
    value = c:dot(x) + (R * x):norm() ^ 2 / 2,
    violation = function(answer)
      return math.max((A * (D * answer) - b):abs():max(), -answer:min())
    end,
  }
end

-- Σ weights[i] vᵢ vᵢᵀ
local function spectral(V, weights)
  return (V * matrix.diag(weights) * V:t()):sym()
end

-- min ⟨C, X⟩ over ⟨Aᵢ, X⟩ = bᵢ, X ⪰ 0.
local function semidefinite(random, outcome)
  local n = random.integer(2, 8)
  local m = random.integer(1, n * (n + 1) // 2 - 1)
  local V, y, A = random.normal(n, n):svd(), random.normal(m), {}
  local x = random.support(n, random.integer(1, n - 1))
  local X, S = spectral(V, x), spectral(V, (0.2 + random.uniform(n)):hadamard(1 - x:greater(0)))
  local ray = spectral(random.normal(n, n):svd(), random.support(n, n))
  for i = 1, m do
    A[i] = random.normal(n, n):sym()
    A[i] = outcome == "unbounded" and A[i] - A[i]:dot(ray) / ray:dot(ray) * ray or A[i]
  end
  local b, C = X:measure(A), y:combine(A) + S
  if outcome == "infeasible" then
    local excess = (ray - y:combine(A)) / y:dot(y)
    for i = 1, m do
      A[i] = A[i] + y[i] * excess
    end
    b = sending(b:t(), y, -0.1 * y:norm() * matrix.ones(1)):t()
  elseif outcome == "unbounded" then
    C = C - (C:dot(ray) + 0.1 * ray:norm()) / ray:dot(ray) * ray
  end
  local d, e, scaled = random.units(n), random.units(m), {}
  local units = d * d:t()
  for i = 1, m do
    scaled[i] = e[i] * A[i]:hadamard(units)
  end
  local unknown = peas.variable(n, n, "symmetric")
  return {
    f = fn.linear(C:hadamard(units)) + fn.psd() + unknown:measure(scaled):equals(b:hadamard(e)),
    value = C:dot(X),
    violation = function(answer)
      answer = answer:hadamard(units):sym()
      return math.max((answer:measure(A) - b):abs():max(), -answer:eigenvalues()[1])
    end,
  }
end

local CLASSES = { "linear", "quadratic", "semidefinite" }
local OUTCOMES = { "optimal", "optimal", "infeasible", "optimal", "optimal", "unbounded" }

-- The problem of a seed: `f`, `start`, `class`, `outcome`, and for an optimal one `value` and
-- `violation`.
function planted.problem(seed)
  local random, class, outcome = source(seed), CLASSES[seed % 3 + 1], OUTCOMES[seed // 3 % 6 + 1]
  local made = class == "semidefinite" and semidefinite(random, outcome)
    or polyhedral(random, outcome, class == "quadratic")
  made.class, made.outcome = class, outcome
  return made
end

-- Stable systems ẋ = A x of wide range. Each gives A, Q and the trace of the solution of
-- AᵀP + P A + Q = 0.
local systems = {}

function systems.resonator(random)
  local w = 10 ^ random.integer(-2, 6)
  local k, c = w * w, 2 * w * 10 ^ random.integer(-4, 0)
  local trace = (k + 1) * (1 + 1 / k) / (2 * c) + c / (2 * k)
  return matrix.new { { 0, 1 }, { -k, -c } }, matrix.eye(2), trace
end

-- A lossy ladder of coils and capacitors in SI units, whose P is that of its energy.
function systems.circuit(random)
  local n = 2 * random.integer(1, 3)
  local A, Q, energy = matrix.zeros(n, n), matrix.zeros(n, n), 0
  for i = 1, n do
    local is_coil = i % 2 == 1
    local store = 10 ^ (is_coil and random.integer(-6, -2) or random.integer(-12, -6))
    local loss = 10 ^ (is_coil and random.integer(-1, 3) or random.integer(-6, -3))
    for j = math.max(1, i - 1), math.min(n, i + 1) do
      A:set(i, j, (j == i and -loss or i - j) / store)
    end
    Q:set(i, i, 2 * loss)
    energy = energy + store
  end
  return A, Q, energy
end

-- A skew matrix less I/2, which has P = I, in other units of the state and of time.
function systems.dense(random)
  local n = random.integer(2, 5)
  local G, d, rate = random.normal(n, n), random.units(n), 10 ^ random.integer(-3, 6)
  local A = (G - G:t() - matrix.eye(n) / 2):hadamard(matrix.ones(n, 1):quotient(d) * d:t())
  return rate * A, rate * matrix.diag(d:hadamard(d)), d:dot(d)
end

-- The least trace of a P that meets Lyapunov's inequality, with the fields of `planted.problem`.
function planted.lyapunov(seed)
  local class = ({ "resonator", "circuit", "dense" })[seed % 3 + 1]
  local A, Q, trace = systems[class](source(seed))
  local P = peas.variable(A.rows, "symmetric")
  return {
    f = P:trace() + fn.psd():at(P) + fn.psd():at(-(A:t() * P + P * A) - Q),
    value = trace,
    violation = function(answer)
      return math.abs(answer:trace() / trace - 1) / 10
    end,
    class = class,
    outcome = "optimal",
  }
end

-- "right", "undecided" or "wrong".
function planted.verdict(made, run)
  local claim = run.status == "converged" and "optimal" or run.reason
  if not claim then
    return "undecided"
  end
  local right = claim == made.outcome
  if right and claim == "optimal" then
    right = math.abs(run.value - made.value) <= 1e-7 * (1 + math.abs(made.value))
      and made.violation(run.x) <= 1e-7
  end
  return right and "right" or "wrong"
end

return planted
