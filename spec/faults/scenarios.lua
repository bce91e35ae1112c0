-- Small uses of every part of the library, for faults to strike. Each returns a number that depends
-- on its whole answer, and raises an error when a run does not end well.
local peas = require "peas"
local matrix, fn = peas.matrix, peas.fn

local A, T = matrix.randn(4, 4, 1), matrix.randn(6, 3, 2)
local S, v = (A * A:t() + matrix.eye(4)):sym(), matrix.randn(4, 1, 3)
local low_rank = T * matrix.diag { 1, 1e-9, 0 } * matrix.randn(3, 3, 4)

local function digest(X)
  return X:dot(matrix.rand(X.rows, X.cols, 5))
end

local function outcome(run)
  if run.status ~= "converged" and run.status ~= "finished" then
    error(run.status .. ": " .. run.message, 0)
  end
  -- Where the value is certain to 1e-10, x is so only to the square root of that.
  return run.value + digest(run.x) / 1000
end

-- The function is made once, so that a scenario also shows that a fault leaves it usable.
local function solve(f, start, options)
  return function()
    return outcome(peas.solve(f, start, options))
  end
end

local function prox(f, X)
  return function()
    local P, value = f:prox(X, 0.5)
    return value + digest(P)
  end
end

local near = fn.distance_sq(A)
local sparse = fn.neg_logdet() + fn.linear(S) + fn.l1(0.1)
local custom = fn.custom {
  value = function(X)
    return X:dot(X) / 2
  end,
  prox = function(X, step)
    return X / (1 + step)
  end,
}
local smooth = fn.schatten(4)
local decomposed = peas.decompose(T, "singular_values")

local unknown = peas.variable(3, "symmetric")
local cones = fn.von_neumann():at(unknown)
  + fn.max_eigenvalue():at(unknown)
  + fn.l2():at(unknown - 1)

local scenarios = {
  interior = solve(cones, { method = "interior", tol = 1e-8 }),
  sparse_factor = function()
    local D = matrix.sparse(matrix.eye(300)):diff()
    local Q = D:t() * D
    return outcome(
      peas.solve(
        fn.quadratic(Q * Q, matrix.randn(300, 1, 6)) + fn.box(-1, 1),
        matrix.zeros(300, 1),
        { method = "interior" }
      )
    )
  end,
  eigenvalue_prox = prox(fn.von_neumann() + fn.nuclear(0.1), A),
  singular_prox = prox(fn.schatten(1.5, 1e-9), low_rank),
  sum_prox = prox(fn.spectral_ball(1) + fn.l1(0.1) + fn.nonnegative(), T),
  spectral = solve((fn.neg_logdet() + fn.nuclear()):envelope(1), A, { record = { "prox_value" } }),
  averaged = solve(fn.frobenius_sq() + fn.nuclear(), T, { average = true, spectral = false }),
  admm = solve(sparse, S),
  newton = solve(sparse, S, { method = "peas", normalize = true }),
  fista = solve(fn.logistic(T, { 1, 0, 0, 1, 1, 0 }) + fn.l2(0.5), matrix.ones(3, 1)),
  capped = solve(near + fn.fantope(2) + fn.l21(0.1) + fn.linf(0.1), A),
  callbacks = solve(custom + fn.l1():shift(1), v, {
    method = "peas",
    tol = 1e-4,
    feedback = function(state)
      return state.velocity + 0 * state.x:norm()
    end,
  }),
  scalar = prox(fn.of_eigenvalues(fn.scalar { value = math.exp, derivative = math.exp }), A),
  cones = solve(
    near + fn.condition_number(3) + fn.second_order_cone() + fn.total_variation(0.1),
    A
  ),
  losses = prox(fn.log_sum_exp(1, 2) + fn.softplus(A:abs()) + fn.hinge(), A),
  shared_start = solve(fn.ky_fan(2) + fn.frobenius_sq(), decomposed),
}

function scenarios.equilibrated()
  local x, t = peas.variable(3), peas.variable(1)
  local fit = fn.huber():at(T * matrix.diag { 1e3, 1, 1e-3 } * x + t - T:slice(1, 6, 1, 1):abs())
  local run = peas.solve(fit + fn.nonnegative():at(x) + fn.frobenius_sq():at(t))
  return outcome {
    status = run.status,
    message = run.message,
    value = run.value,
    x = run:multiplier(fit),
  }
end

function scenarios.infeasible()
  local run = peas.solve(fn.psd() + fn.affine(A, -A), S)
  return run.reason == "infeasible" and 1 or outcome(run)
end

function scenarios.sdp()
  local text = "2 = m\n2\n2 -1\n1 1\n0 1 1 2 -1\n0 2 1 1 2\n1 1 1 1 1\n1 2 1 1 1\n2 1 2 2 1\n"
  require("peas.io.file").write("program.dat-s", text)
  local run = peas.models.sdp("program.dat-s", { tol = 1e-10 })
  local result = outcome(run)
  run:write("program.sol")
  return result
end

function scenarios.write_problem()
  local x = peas.variable(2)
  local problem = fn.l2():at(x) + x:sum():geq(1)
  problem:write "problem.dat-s"
  return outcome(peas.models.sdp "problem.dat-s")
end

function scenarios.zero_of_map()
  return outcome(peas.zero({
    map = function(x)
      return S * x - v
    end,
  }, v))
end

function scenarios.zero_of_resolvent()
  return outcome(peas.zero({
    resolvent = function(x, step)
      return (matrix.eye(4) + step * S):solve(x + step * v)
    end,
  }, v))
end

function scenarios.arithmetic()
  local X = (A * A - 2):map(math.sin):select({ 1, 3 }, { 2, 4 }):hadamard(2)
  return digest(matrix.new(X:assign({ 1, 2 }, { 2, 1 }, X):totable())) + #tostring(X)
end

function scenarios.sparse()
  local B = matrix.sparse(4, 4, { 4, 1, 2, 4 }, { 1, 3, 3, 1 }, v)
  local C = matrix.block { { B * B:t() - B, 0 }, { 1, matrix.kron(B, B):slice(1, 2, 1, 16) } }
  return digest(C:t() * matrix.ones(6, 1)) + B:dot(A) + digest(A:entries(B)) + #tostring(B)
end

function scenarios.expressions()
  local expression = require "peas.expression"
  local X, y = peas.variable(4, "symmetric"), peas.variable(4)
  local moved = (A * X * S + matrix.toeplitz(y)):apply { forward = A.t, adjoint = A.t }
  local e = matrix.block { (moved - A):diff():diagonal(), X:measure { A, S } + y:sum() }
  local value = expression.value(expression.substitute(e, y, A * y + v), { [X] = S, [y] = v })
  return digest(expression.adjoint(e, value)[X])
end

function scenarios.factors()
  local U, s, V = A:svd()
  local values, Q = S:eigh()
  return digest(U * matrix.diag(s) * V:t() + Q * matrix.diag(values) * Q:t() + S:chol())
    + digest(A:solve(v))
end

local Z = matrix.complex(S, A)

function scenarios.complex_factors()
  local U, s, V = Z:svd()
  local H = (Z * Z:h()):sym()
  local values, Q = H:eigh()
  return digest(U * matrix.diag(s) * V:h() + Q * matrix.diag(values) * Q:h() + H:chol())
    + digest(Z:solve(v))
end

scenarios.complex_prox = prox(fn.nuclear(0.1), Z:slice(1, 4, 1, 2))

function scenarios.complex_files()
  Z:write "complex.csv"
  matrix.read("complex.csv"):write "complex.npy"
  return digest(matrix.read "complex.npy")
end

local rho = peas.variable(2, "hermitian")
local entropy = fn.quantum_relative_entropy()
  :at(rho, rho:hadamard(matrix.eye(2)) + matrix.eye(2) / 4)
scenarios.relative_entropy =
  solve(entropy + rho:dot(Z:slice(1, 2, 1, 2):sym() / 9) + rho:trace():equals(1), { tol = 1e-9 })
scenarios.bound =
  solve(fn.nuclear():at(unknown):leq(1) + fn.distance_sq(S:slice(1, 3, 1, 3)):at(unknown))

function scenarios.calculus()
  local f = fn.least_squares(A, v):conjugate():envelope(2) + fn.simplex():distance():envelope(1)
  return digest(f:grad(v))
end

for name, given in pairs {
  glasso = { S, { alpha = 0.5 } },
  nearest_correlation = { A:sym() },
  complete = { T:copy():set(1, 2, 0 / 0), { mu = 0.5 } },
  robust_pca = { T },
} do
  scenarios[name] = function()
    return outcome(peas.models[name](table.unpack(given)))
  end
end

function scenarios.glasso_path()
  local alpha = (0 * S + 0.3):set(1, 2, math.huge)
  local runs = peas.models.glasso_path(S, { 0.5, alpha }, {
    on_iteration = function(state)
      return state.x:max() + state:subgradient(2):max() < 0
    end,
  })
  return outcome(runs[2])
end

function scenarios.robust_pca_with_holes()
  local function hook(state)
    return state.x:max() + state:subgradient(2):max() == math.huge
  end
  return outcome(peas.models.robust_pca(T:copy():set(1, 2, 0 / 0), { on_iteration = hook }))
end

local chain = peas.models.correlation(matrix.randn(300, 101, 6):diff(2))

function scenarios.sparse_glasso()
  return outcome(peas.models.glasso(chain, { alpha = 0.3 }))
end

function scenarios.glasso_by_splitting()
  return outcome(peas.models.glasso(S, { alpha = 0.5, method = "admm" }))
end

local holes = T:copy():set(1, 2, 0 / 0):set(4, 3, 0 / 0)

function scenarios.correlations()
  local total = digest(peas.models.covariance(holes, { missing = "listwise" }))
  for _, method in ipairs { "pearson", "spearman", "kendall" } do
    local options = { method = method, missing = "pairwise", repair = true }
    total = total + digest(peas.models.correlation(holes, options))
  end
  return total
end

function scenarios.glasso_select()
  local options = { criterion = "cv", folds = 2, alphas = { 0.6, 0.3 } }
  local chosen = peas.models.glasso_select(S, { samples = 50, alphas = { 1, 0.5 } })
  return outcome(peas.models.glasso_select(T, options))
    + outcome(chosen)
    + #chosen.edges
    + digest(chosen.covariance) / 1000
end

function scenarios.latent_glasso()
  return outcome(peas.models.latent_glasso(S, { alpha = 0.5, beta = 0.5 }))
end

for _, penalty in ipairs { "group", "fused" } do
  scenarios[penalty .. "_glasso"] = function()
    local options = { alpha = 0.5, beta = 0.2, penalty = penalty }
    local run = peas.models.joint_glasso({ S, S + 1 }, options)
    run.x = run.x and run.x[1]
    return outcome(run)
  end
end

function scenarios.largest_determinant()
  local G = matrix.toeplitz({ 1, 0.5, 0 }):sym():set(1, 3, 0 / 0)
  return outcome(peas.models.nearest_correlation(G, { weights = matrix.ones(3) }))
end

for _, linear_solver in ipairs { "dense", "krylov" } do
  scenarios[linear_solver .. "_flow"] = function()
    local options = { times = { 1.01 }, rtol = 0.01, linear_solver = linear_solver, path = true }
    return outcome(peas.flow(smooth, T, options))
  end
end

for _, ending in ipairs { "csv", "mtx", "npy" } do
  scenarios[ending] = function()
    T:write("matrix." .. ending)
    return digest(matrix.read("matrix." .. ending))
  end
end

function scenarios.factored_completion()
  require("peas.io.file").write("triples.csv", "a,x,1\na,y,2\nb,x,2\nc,y,-1\n")
  local ratings = matrix.read("triples.csv", { triples = true, sparse = true })
  local run =
    peas.models.complete(ratings, { mu = 2, method = "factored", center = true, tol = 0.01 })
  return outcome(run) + run:predict(2, 2) + run.s[1]
end

function scenarios.table()
  require("peas.io.file").write(
    "table.csv",
    "Date,7203,kind,6758\n2024-01-04,5%,a,?\n2024-01-05,2,b,3\n"
  )
  return digest(matrix.read("table.csv", { drop = "kind", na = "?" }):fill_missing(0))
end

return scenarios
