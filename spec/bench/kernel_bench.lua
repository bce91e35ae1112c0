-- The spectral kernels against NumPy on the same OpenBLAS, and the cost of a spectral solve.
-- With --slow, also matrices with ten times the rows and columns.
local core = require "peas.core"
local harness = require "spec.bench.harness"
local peas = require "peas"

local fn, matrix = peas.fn, peas.matrix

local function milliseconds(ours, theirs)
  return ("%.4g ms against %.4g ms"):format(1e3 * ours, 1e3 * theirs)
end

-- Two measurements take turns, so that both meet the same machine. Returns the times of the round
-- whose ratio is the median.
local function in_turns(count, first, second)
  local rounds = {}
  for i = 1, count do
    rounds[i] = { (first()), (second()) }
  end
  table.sort(rounds, function(a, b)
    return a[1] / a[2] < b[1] / b[2]
  end)
  return table.unpack(rounds[(count + 1) // 2])
end

-- Reports how many times faster `work` is than the peer's kernel `name` on a matrix like X.
local function versus(label, name, X, parameter, target, work)
  local cost = X.rows * X.cols * math.min(X.rows, X.cols)
  name = X.complex and "complex_" .. name or name
  local calls, repeats = math.max(1, 2000000 // cost), cost > 2e9 and 1 or cost > 5e8 and 2 or 6
  local ours, theirs = in_turns(cost > 2e9 and 1 or 3, function()
    return harness.time(repeats, function()
      for _ = 1, calls do
        work()
      end
    end) / calls
  end, function()
    local script = "spec/bench/peers/kernel.py"
    return harness.peer(harness.python, script, name, X.rows, X.cols, parameter, repeats, calls)
  end)
  harness.report(label, theirs / ours, { at_least = target }, milliseconds(ours, theirs))
end

local function prox(label, name, X, parameter, step, target)
  local f = fn[name]()
  versus(label, name, X, parameter, target, function()
    f:prox(X, step)
  end)
end

-- The threshold falls between the values number `rank` and `rank` + 1.
local function nuclear(rows, cols, rank, target)
  local X = matrix.randn(rows, cols, 1)
  local values = X:singular_values()
  local threshold = (values[rank] + (values[rank + 1] or 0)) / 2
  local label = ("nuclear prox, %dx%d, rank %d kept"):format(rows, cols, rank)
  prox(label, "nuclear", X, threshold, threshold, target)
end

local function psd(n, percent, target)
  local X = matrix.randn(n, n, 1):sym()
  local values, negative = X:eigenvalues(), n - n * percent // 100
  local shift = (values[negative] + values[negative + 1]) / 2
  local label = ("PSD projection, n = %d, %d%% positive"):format(n, percent)
  prox(label, "psd", X - shift * matrix.eye(n), shift, 1, target)
end

local function barrier(name, n, target)
  prox(("%s prox, n = %d"):format(name, n), name, matrix.randn(n, n, 1):sym(), 1, 1, target)
end

local function hermitian(n, seed)
  return matrix.complex(matrix.randn(n, n, 2 * seed), matrix.randn(n, n, 2 * seed + 1)):sym()
end

local function factor(name, rows, cols)
  local X = matrix.randn(rows, cols, 1)
  X = name == "eigh" and X:sym() or X
  versus(("X:%s(), %dx%d"):format(name, rows, cols), name, X, 0, nil, function()
    X[name](X)
  end)
end

-- Exactly this many iterations, each of which moves every value.
local function solve(f, start, iterations, spectral)
  local options = { method = "peas", step = 0.01, tol = 0, max_iter = iterations }
  options.spectral = spectral
  local run = peas.solve(f, start, options)
  assert(run.iterations == iterations and (not spectral or run.decompositions == 1), run.message)
end

local function timed(repeats, work, ...)
  local given = table.pack(...)
  return function()
    return harness.time(repeats, function()
      work(table.unpack(given, 1, given.n))
    end)
  end
end

-- The state of most entropy with the trace and the moments of a random one, and the same problem on
-- [Re X, −Im X; Im X, Re X], which has every eigenvalue twice.
local function most_entropy(n, count)
  local state = fn.spectraplex():prox(hermitian(n, 0) / n ^ 1.5)
  local observables, embedded, moments = {}, {}, {}
  for i = 1, count do
    local A = hermitian(n, i) / math.sqrt(n)
    observables[i], moments[i] = A, A:dot(state)
    embedded[i] = matrix.block({ { A:real(), -A:imag() }, { A:imag(), A:real() } }):sym() / 2
  end
  local X, Y, b =
    peas.variable(n, "hermitian"), peas.variable(2 * n, "symmetric"), matrix.new(moments)
  local values = {}
  local function minimize(f)
    local run = peas.solve(f, { tol = 1e-8 })
    values[#values + 1] = run.value
    assert(run.status == "converged" and math.abs(run.value - values[1]) < 1e-6, run.message)
  end
  local ours, real = in_turns(
    3,
    timed(
      2,
      minimize,
      fn.von_neumann():at(X) + X:trace():equals(1) + X:measure(observables):equals(b)
    ),
    timed(
      2,
      minimize,
      fn.von_neumann(0.5):at(Y) + Y:trace():equals(2) + Y:measure(embedded):equals(b)
    )
  )
  local label = ("most entropy, n = %d, %d moments"):format(n, count)
  harness.report(label, real / ours, { at_least = 2 }, milliseconds(ours, real))
end

local function decompose_and_rebuild(X, kind)
  local decomposition, values = core.decompose(X, kind)
  decomposition:rebuild(values / 2)
end

-- The peak memory of a call on a matrix X, in copies of X, which counts as one. OpenBLAS's own
-- buffers are touched beforehand: they belong to the process and stop growing.
local function memory(label, start, call, target)
  local bytes = harness.memory(([[
    local peas = require "peas"
    local fn, matrix = peas.fn, peas.matrix
    local X = %s
    local scratch = X:t() * X
    local rebuilt = X * scratch
    collectgarbage()
    mark()
    local result = %s
  ]]):format(start, call))
  local X = load("local matrix = ... return " .. start)(matrix)
  harness.report(label, 1 + bytes / (8 * X.rows * X.cols), { at_most = target }, "copies")
end

local function solve_memory(label, start, f, iterations)
  local options = "{ method = 'peas', step = 0.01, tol = 0, average = true, max_iter = %d }"
  local call = ("peas.solve((%s):envelope(1), X, %s)"):format(f, options:format(iterations))
  memory(("%s, %d iterations"):format(label, iterations), start, call, 8)
end

local info = peas.info()
harness.title(("Kernels: %s, %d threads, %s"):format(info.processor, info.threads, info.blas))

harness.title("One prox: times faster than NumPy")
nuclear(10000, 100, 50, 5)
nuclear(1000, 1000, 500, 2)
psd(1000, 5, 1.4)
for _, name in ipairs({ "neg_logdet", "von_neumann" }) do
  for _, n in ipairs({ 10, 100, 1000 }) do
    barrier(name, n, 1)
  end
end

harness.title("One Hermitian prox: times faster than NumPy")
for _, name in ipairs({ "psd", "neg_logdet", "von_neumann" }) do
  for _, n in ipairs({ 10, 100, 1000 }) do
    prox(("%s prox, n = %d"):format(name, n), name, hermitian(n, 1), name == "psd" and 0 or 1, 1, 1)
  end
end

harness.title("A Hermitian solve: times faster than its real embedding")
most_entropy(100, 20)

harness.title("The models' sizes, and whole factorisations: times faster than NumPy")
barrier("neg_logdet", 452)
psd(500, 50)
nuclear(5000, 100, 17)
nuclear(5000, 100, 100)
nuclear(500, 500, 25)
factor("eigh", 500, 500)
factor("svd", 500, 500)
factor("svd", 10000, 100)

harness.title("A spectral solve of 100 iterations")
local logdet = (fn.neg_logdet() + fn.nuclear(0.1)):envelope(1)
local start = matrix.randn(500, 500, 1):sym()
local once, eigh =
  in_turns(5, timed(4, solve, logdet, start, 100, true), timed(4, start.eigh, start))
harness.report("n = 500, in X:eigh() calls", once / eigh, { at_most = 2 }, milliseconds(once, eigh))
local full = timed(1, solve, logdet, start, 100, false)()
local label = "n = 500, times faster than spectral = false"
harness.report(label, full / once, { at_least = 50 }, milliseconds(once, full))
for _, case in ipairs({
  { "-log det", logdet, "eigen" },
  { "entropy", (fn.von_neumann() + fn.nuclear(0.1)):envelope(1), "eigen" },
  { "Schatten 3/2", (fn.frobenius_sq(0.1) + fn.schatten(1.5)):envelope(1), "singular" },
}) do
  local name, f, kind = table.unpack(case)
  local X = matrix.randn(1000, 1000, 1)
  X = kind == "eigen" and X:sym() or X
  local whole, bare =
    in_turns(15, timed(1, solve, f, X, 100, true), timed(1, decompose_and_rebuild, X, kind))
  label = ("n = 1000, %s, in decompositions with rebuild"):format(name)
  harness.report(label, whole / bare, { at_most = 1.15 }, milliseconds(whole, bare))
end

harness.title("Peak memory of a solve with two rebuilt matrices, the start included")
local ridge = "fn.frobenius_sq(0.1) + fn.schatten(4)"
for _, iterations in ipairs({ 100, 1000 }) do
  solve_memory("-log det, n = 500", "matrix.randn(500, 500, 1)", "fn.neg_logdet()", iterations)
  solve_memory("Schatten 4, 500x500", "matrix.randn(500, 500, 1)", ridge, iterations)
end
solve_memory("Schatten 4, 10000x100", "matrix.randn(10000, 100, 1)", ridge, 100)

harness.title("Ten times the size")
nuclear(100000, 100, 50)
memory("its peak memory", "matrix.randn(100000, 100, 1)", "fn.nuclear(316):prox(X)")
if harness.flag("--slow") then
  barrier("neg_logdet", 5000)
  psd(5000, 5)
  nuclear(5000, 5000, 250)
  solve_memory("-log det, n = 5000", "matrix.randn(5000, 5000, 1)", "fn.neg_logdet()", 100)
else
  print("  n = 5000 takes minutes: make bench BENCH=kernel ARGS=--slow")
end
