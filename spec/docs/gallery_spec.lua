-- Each problem of the gallery against a closed form, a planted answer, another algorithm, or a
-- certificate that plain matrix arithmetic confirms.
local peas = require "peas"
local shell = require "spec.support.shell"
local matrix = peas.matrix

local checks, pictures = {}, {}

-- Runs an example quietly, and returns what it returns.
local function example(name)
  local plot = {
    heatmap = function(X, options)
      local folder <close> = shell.folder()
      local file = options.file
      options.file = folder(file)
      pictures[file] = peas.plot.heatmap(X, options) and shell.read(options.file)
    end,
  }
  local globals = setmetatable({ print = tostring }, { __index = _G })
  function globals.require()
    return setmetatable({ plot = plot }, { __index = peas })
  end
  return assert(loadfile("lua/examples/" .. name .. ".lua", "t", globals))()
end

local function of_spectrum(X, f)
  local values, V = X:sym():eigh()
  return V * matrix.diag(values:map(f)) * V:t()
end

local function positive(x)
  return math.max(x, 0)
end

-- Dykstra's projection of X on the intersection of the semidefinite cone with an affine set.
local function dykstra(X, onto_affine)
  local correction = 0 * X
  for _ = 1, 1500 do
    local Y = of_spectrum(X + correction, positive)
    correction, X = X + correction - Y, onto_affine(Y)
  end
  return X
end

function checks.max_cut(run, laplacian, y)
  assert.matrix_near(matrix.ones(30, 1), run.x:diagonal(), 1e-9)
  assert.is_true(run.x:eigenvalues()[1] > -1e-9)
  assert.is_true((matrix.diag(y) - laplacian / 4):eigenvalues()[1] > -1e-7)
  assert.near(y:sum(), laplacian:dot(run.x) / 4, 1e-7)
end

function checks.lovasz_theta(run)
  local cosine = math.cos(math.pi / 7)
  assert.near(7 * cosine / (1 + cosine), -run.value, 1e-8)
end

function checks.fastest_mixing(run)
  assert.near(math.cos(math.pi / 8), run.value, 1e-8)
  assert.near(0.5, run.x:get(4, 5), 1e-6)
end

function checks.d_optimal_design(run)
  local thirds = matrix.sparse(21, 1, { 1, 11, 21 }, { 1, 1, 1 }, 1 / 3)
  assert.matrix_near(thirds:dense(), run.x, 1e-8)
  assert.near(math.log(27 / 4), run.value, 1e-9)
end

function checks.maximum_entropy(run, hamiltonian, beta)
  local gibbs = of_spectrum(-beta * hamiltonian, math.exp)
  assert.matrix_near(gibbs / gibbs:trace(), run.x, 1e-8)
  assert.near(-1, gibbs:dot(hamiltonian) / gibbs:trace(), 1e-8)
end

function checks.state_tomography(run, truth, observables, measured)
  local gradient = 0 * truth
  for i, A in ipairs(observables) do
    gradient = gradient + (A:dot(run.x) - measured[i]) * A
  end
  -- Frank and Wolfe's gap on the density matrices.
  assert.near(gradient:sym():eigenvalues()[1], gradient:dot(run.x), 1e-8)
  assert.matrix_near(truth, run.x, 5e-3)
end

function checks.phase_lift(run, signal, estimate)
  assert.matrix_near(signal * signal:t(), run.x, 1e-8)
  assert.matrix_near(signal:abs(), estimate:abs(), 1e-8)
end

function checks.distance_completion(_, points, D)
  for i = 1, points.rows do
    for j = 1, i do
      local apart = points:slice(i, i, 1, 2) - points:slice(j, j, 1, 2)
      assert.near(apart:dot(apart), D:get(i, j), 1e-8)
    end
  end
end

function checks.hankel_identification(run, response, order)
  assert.matrix_near(response, run.x, 1e-8)
  assert.equal(3, order)
end

function checks.toeplitz_covariance(run, S)
  local function averaged(X)
    local lags = {}
    for k = 1, X.rows do
      lags[k] = X:slice(k, X.rows, 1, X.rows + 1 - k):trace() / (X.rows + 1 - k)
    end
    return matrix.toeplitz(lags)
  end
  assert.is_true(averaged(S):eigenvalues()[1] < -0.01, "the cone should matter")
  assert.matrix_near(dykstra(S, averaged), matrix.toeplitz(run.x), 1e-7)
end

-- Higham's alternating projections, in the coordinates Y = W^½ X W^½.
function checks.weighted_correlation(run, G, W)
  local root, inverse = of_spectrum(W, math.sqrt), W:solve(matrix.eye(W.rows))
  local back = root * inverse
  local Y = dykstra(root * G * root, function(Z)
    local excess = inverse:hadamard(inverse):solve((back * Z * back):diagonal() - 1)
    return Z - back * matrix.diag(excess) * back
  end)
  assert.matrix_near(back * Y * back, run.x, 1e-7)
end

-- Any Y with σmax ≤ 1 and entries up to 1/√n gives the lower bound ⟨Y, M⟩ − radius ‖Y‖.
function checks.stable_pcp(_, M, low_rank, L, S, multiplier)
  local weight, radius = 1 / math.sqrt(40), 0.4
  local Y = -multiplier / math.max(multiplier:singular_values()[1], multiplier:abs():max() / weight)
  assert.is_true((L + S - M):norm() <= radius + 1e-8)
  assert.near(
    Y:dot(M) - radius * Y:norm(),
    L:singular_values():sum() + weight * S:abs():sum(),
    1e-5
  )
  assert.matrix_near(low_rank, L, 0.01)
end

-- Any P and Q with entries up to the weight give the lower bound ⟨U, noisy⟩ − ‖U‖²/2, where U is
-- the sum of their images under the adjoints of the two differences.
function checks.image_denoising(run, clean, noisy, down, across)
  local D = matrix.eye(96):diff()
  local function feasible(U)
    return D:t() * (D * D:t()):solve(D * U):at_least(-0.4):at_most(0.4)
  end
  local U, X = feasible(down) + feasible(across):t(), run.x
  local value = (X - noisy):norm() ^ 2 / 2 + 0.4 * ((D * X):abs():sum() + (X * D:t()):abs():sum())
  assert.near(U:dot(noisy) - U:dot(U) / 2, value, 1e-5)
  assert.is_true((X - clean):norm() < (noisy - clean):norm() / 5)
  assert.matches("^\137PNG", pictures["denoising.png"])
end

-- Newton's method on the coefficients and the offset together.
function checks.logistic_regression(_, A, labels, w, offset)
  local B = matrix.diag(labels) * matrix.block { { A, matrix.ones(A.rows, 1) } }
  local ridge, x = matrix.diag { 1, 1, 1, 1, 1, 0 }, matrix.zeros(6, 1)
  for _ = 1, 12 do
    local miss = 1 / (1 + (B * x):map(math.exp))
    local hessian = B:t() * matrix.diag(miss:hadamard(1 - miss)) * B + ridge
    x = x - hessian:solve(ridge * x - B:t() * miss)
  end
  assert.matrix_near(x, matrix.block { w, offset }, 1e-8)
end

function checks.h_infinity_norm(run, damping)
  assert.near(1 / (2 * damping * math.sqrt(1 - damping ^ 2)), run.value, 1e-7)
end

function checks.sum_of_squares(run, p)
  local least = math.huge
  for i = -30000, 30000 do
    local value = 0
    for k = #p, 1, -1 do
      value = value * i / 10000 + p[k]
    end
    least = math.min(least, value)
  end
  assert.near(least, -run.value, 1e-6)
end

-- John's conditions: the weighted points of contact have the mean 0 and the second moment I.
function checks.enclosing_ellipsoid(_, points, weights, A, b)
  local mean, moment = 0, 0
  for i, point in ipairs(points) do
    local z = A * point + b
    assert.is_true(z:norm() <= 1 + 1e-8)
    assert.near(0, weights[i] * (1 - z:norm()), 1e-7)
    mean, moment = mean + weights[i] * z, moment + weights[i] * z * z:t()
  end
  assert.near(0, mean:norm(), 1e-6)
  assert.matrix_near(matrix.eye(2), moment, 1e-6)
end

-- Any u with entries up to the weight gives the lower bound ⟨Dᵀu, series⟩ − ‖Dᵀu‖²/2.
function checks.trend_filter(run, series, weight, u)
  local D = matrix.eye(#series):diff():diff()
  local pulled = D:t() * u:at_least(-weight):at_most(weight)
  local value = (run.x - series):norm() ^ 2 / 2 + weight * (D * run.x):abs():sum()
  assert.near(pulled:dot(series) - pulled:dot(pulled) / 2, value, 1e-5)
end

-- Coordinate descent on the inputs alone, where the states are F x + G u.
function checks.predictive_control(_, A, B, horizon, states, inputs)
  local F, G, H, slopes = matrix.eye(2), matrix.zeros(2, horizon), matrix.eye(horizon), 0
  for k = 1, horizon do
    F, G = A * F, A * G + B * matrix.eye(horizon):slice(k, k, 1, horizon)
    H, slopes = H + G:t() * G, slopes + G:t() * F
  end
  local u = matrix.zeros(horizon, 1)
  for step, input in ipairs(inputs) do
    for visit = 0, 1000 * horizon do
      local k = visit % horizon + 1
      local free = u[k] - (H * u + slopes * states[step])[k] / H:get(k, k)
      u:set(k, 1, math.max(-1, math.min(1, free)))
    end
    assert.near(u[1], input, 1e-6)
  end
  assert.near(-1, inputs[1], 1e-8)
end

function checks.geometric_program(_, sides)
  assert.matrix_near(matrix.new { 200 / 24, 6, 6 }, sides, 1e-6)
end

local function bits(p)
  return -p * math.log(p, 2) - (1 - p) * math.log(1 - p, 2)
end

function checks.complex_tomography(run, truth, observables, measured)
  local gradient = (run.x:measure(observables) - measured):combine(observables):sym()
  assert.near(gradient:eigenvalues()[1], gradient:dot(run.x), 1e-7)
  assert.is_true(run.x:dot(truth) > 0.99)
end

function checks.diamond_norm(run, angle)
  assert.near(2 * math.sin(angle / 2), -run.value, 1e-8)
end

function checks.key_rate(run, e)
  local rate = (1 - e) * (1 - bits((1 - 1.5 * e) / (1 - e)))
  assert.near(rate, run.value, 1e-8)
  assert.is_true(run.lower_bound <= rate and run.lower_bound > rate - 1e-6)
end

function checks.channel_capacity(run, damping)
  local best = 0
  for k = 1, 99999 do
    local p = k / 100000
    best = math.max(best, bits(p) + bits((1 - damping) * p) - bits(damping * p))
  end
  assert.near(best, -run.value, 1e-8)
end

function checks.entanglement(run, weight)
  assert.near(1 - bits(weight), run.value, 1e-8)
end

function checks.complex_phase_lift(_, signal, estimate)
  assert.matrix_near(signal * signal:h(), estimate * estimate:h(), 1e-6)
end

function checks.super_resolution(run, signal, x, amplitudes)
  assert.near(amplitudes:abs():sum(), run.value, 1e-7)
  assert.matrix_near(signal, x, 1e-6)
end

describe("the gallery's problem", function()
  for name in shell.read("docs/gallery.md"):gmatch("\n| %[[^\n]-/examples/([%w_]+)%.lua%)") do
    it(name .. " converges with default options to the right answer", function()
      local results = table.pack(example(name))
      assert.equal("converged", results[1].status, results[1].message)
      checks[name](table.unpack(results, 1, results.n))
    end)
  end

  it("stands in the manual if it has a check", function()
    for name in pairs(checks) do
      assert.matches("examples/" .. name .. ".lua", shell.read("docs/gallery.md"), 1, true)
    end
  end)
end)
