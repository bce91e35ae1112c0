-- What misuse.lua passes to functions: plain values that are often right, and wild ones.
local core = require "peas.core"
local merged = require "peas.merged"
local peas = require "peas"
local process = require "peas.process"
local matrix, fn = peas.matrix, peas.fn

local NAN, HUGE = 0 / 0, math.huge
local A = matrix.randn(3, 3, 1)
local S, v = (A * A:t() + matrix.eye(3)):sym(), matrix.new { 1, -1, 1 }
local smooth = (fn.nuclear() + fn.frobenius_sq()):envelope(1)
local run = peas.solve(smooth, A)

local function returning(value)
  return function()
    return value
  end
end

local sweep = peas.sweep { grid = { n = { 1, 2 } }, run = returning(run) }
-- Called from no file, a sweep needs no workers.
local stored = load("return ((...):run { out = 'stored', report = false })")(sweep)

local function integrator()
  return require("peas.cvode").new({ "x" }, { x = v }, returning { x = -v }, true)
end
local moving = integrator()
moving:step({ x = 1 }, { x = 1 }, 1)

local sparse = matrix.sparse(3, 3, { 1, 3, 2 }, { 1, 1, 3 }, { 2, -1, 0 })
local unknown, vector = peas.variable(3, 3), peas.variable(3)
local transposing = { forward = A.t, adjoint = A.t }
local mixed = (A * unknown:apply(transposing) * S):diagonal() + sparse * vector
local map = require("peas.expression").lower(mixed, { [unknown] = 0, [vector] = 9 })

local constraint = unknown:diagonal():equals(vector)
local problem = fn.distance_sq(A):at(unknown) + fn.l1():at(vector) + constraint

local Z = matrix.complex(S, A)
local H, hermitian = Z:sym() + 9 * matrix.eye(3), peas.variable(3, "hermitian")

local values = {}

-- One of each type that has methods.
values.objects = {
  Matrix = S,
  Complex = Z,
  Sparse = sparse,
  Pair = Z * hermitian,
  Divergence = fn.quantum_relative_entropy(),
  Expression = A * unknown + 1,
  Problem = problem,
  Solution = peas.solve(problem),
  Function = smooth,
  Run = run,
  Trace = run.trace,
  Sweep = sweep,
  Results = stored,
  ["raw Spectrum"] = peas.decompose(A, "eigenvalues"),
  ["raw Operator"] = core.operator(smooth, 3, 3),
  ["raw Decomposition"] = core.decompose(A, "singular"),
  ["raw Output"] = core.io.create("output"),
  ["raw Integrator"] = integrator(),
  ["raw Source"] = core.io.source("a,b\n1,2\n"),
  ["raw Lock"] = process.lock("lock", "shared"),
  ["raw Channel"] = process.spawn({ "/bin/true" }, {}),
}

-- stylua: ignore
values.plain = {
  1, 2, 3, 0.5, true, "matrix.csv", "stored", A, S, S, v, { 1, 2, 3 }, {}, returning(1), smooth,
  fn.l1(), fn.psd(), fn.huber() + fn.l2(), fn.neg_logdet() + fn.linear(S) + fn.l1(0.1),
}

local named, cycle = S:copy(), {}
named.names = { rows = { "one" }, cols = { {}, 1 } }
cycle[1], cycle.inner, cycle.kind, cycle.gamma = cycle, cycle, "envelope", 1

-- stylua: ignore
values.wild = {
  false, 0, -0.0, -1, 4, 1.5, 1 + 2 ^ -52, 1e-320, 1e-160, 1e9, 1e160, 1.7e308, -1.7e308, HUGE,
  -HUGE, NAN, (1 << 31) - 1, 1 << 31, 1 << 32, math.maxinteger, math.mininteger,
  "", "3", "%d%", "a\0b", "\xff\n", ("long"):rep(2000), "no/such/folder", ".",
  { {} }, { { 1, 2 }, { 3 } }, { NAN }, { "a" }, { 0, -1, 1e300 }, { 1, nil, 3 }, { [A] = 1 },
  { a = 1, 2 }, { A, A }, cycle,
  error, returning(nil), returning(NAN), returning("a"), returning(v), returning(-HUGE),
  coroutine.create(print), io.stdin,
  matrix.new { 2 }, matrix.zeros(3), matrix.ones(3), matrix.randn(1, 3, 2), matrix.randn(7, 3, 3),
  matrix.randn(2, 5, 4), -S, S * 1e-320, S * 1e-160, A * 1e160, S / S:max() * 1.7e308,
  A:copy():set(1, 2, NAN), S:copy():set(1, 2, NAN), S:copy():set(2, 2, HUGE), A * NAN, v / 0,
  named, matrix.diag { 1e300, 1e-300, 0 }, v * 1e300,
  fn.rank_ball(1), fn.logistic(A, v), fn.nonnegative() + fn.l2_ball():shift(-5), fn.linear(A),
  fn.fantope(2):conjugate(), fn.simplex():distance():scale_input(-3) * 2, fn.affine(v:t(), 1),
  fn.halfspace(A, 1) + fn.ky_fan(2) + fn.l21(), fn.schatten(4):envelope(1e-9), fn.von_neumann(),
  problem, constraint, fn.psd():at(peas.variable(3, "symmetric") - S) - 1,
  sparse * NAN, matrix.sparse(3, 3, {}, {}, 0), matrix.sparse(1e9, 2e9, { 7 }, { 9 }, 1), mixed,
  Z, H, Z * NAN, H * 1e300, matrix.complex(0, 1), hermitian, peas.variable(3, 1, "complex"),
  peas.variable(1), peas.variable(3, "symmetric") * 1e300, peas.variable(40000, 50000),
}

local curve, channel = { file = "plot.svg" }, process.spawn({ "/bin/true" }, {})
for _, ending in ipairs { "csv", "mtx", "npy" } do
  S:write("read." .. ending)
end

-- The text "1", as gzip packs it.
local GZIPPED = "\x1f\x8b\8\0\0\0\0\0\0\3\x33\4\0\xb7\xef\xdc\x83\1\0\0\0"

local limits =
  { tol = 1e-8, max_iter = 20, max_seconds = 10, began = peas.clock(), columns = { k = true } }
local block = {
  S = (matrix.eye(3) + 1):sym() / 2,
  alpha = (1 - matrix.eye(3)):sym() / 9,
  start = S:copy(),
  budget = 1e9,
  known_value = 0,
  known_lower = 0,
  least_scale = 1,
  most_scale = 3,
}

-- Right arguments that neither chance nor the scenarios would find, by the function's name.
values.examples = {
  ["peas.fn.custom"] = { { { value = A.norm, prox = A.copy, grad = A.copy } } },
  ["peas.matrix.complex"] = { { A, S }, { 1, 2 } },
  ["peas.fn.scalar"] = { { { value = math.exp, derivative = math.exp } } },
  ["peas.decompose"] = { { A, "eigenvalues" }, { A, "singular_values" } },
  ["peas.solve"] = {
    { smooth, A, {} },
    { fn.huber() + fn.psd() + fn.l1(), S, {} },
    { problem, { [unknown] = A }, {} },
    { problem, values.objects.Solution, {} },
  },
  ["peas.check"] = { { smooth, A, {} }, { problem, { [unknown] = A, [vector] = v }, {} } },
  ["peas.plot"] = { { { a = run, b = { 1, 2 } }, curve } },
  ["peas.plot.network"] = { { S, { file = "plot.dot", graphviz = false } }, { S, curve } },
  ["peas.plot.path"] = { { peas.models.glasso_select(S, { samples = 9, alphas = { 1 } }), curve } },
  ["raw process.hold_interrupt"] = { { os.clock } },
  ["peas.plot.heatmap"] = { { A, curve } },
  ["peas.plot.panels"] = { { { { curves = { a = run } }, { curves = { b = { 1, 2 } } } }, curve } },
  ["peas.models.glasso"] = { { S, { alpha = 0.1 } }, { S, { alpha = S:abs() / 9 } } },
  ["raw core.glasso_bcd"] = { { merged(limits, block) } },
  ["raw core.glasso_bounds"] = { { merged(block, { x = block.S, multiplier = block.S }) } },
  ["raw core.sparse_root"] = { { matrix.sparse(S), 1e-9 } },
  ["raw core.gap_schedule"] = { { 8, 8 } },
  ["raw core.rpca_alm"] = {
    { merged(limits, { M = A, mask = 0 * A + 1, weight = 0.5, step = 1 }) },
  },
  ["raw core.rpca_bounds"] = { { { M = A, x = A, multiplier = A, excess = A, weight = 0.5 } } },
  ["raw core.components"] = { { S, S } },
  ["raw core.scaled_block"] = { { S, { 1, 3 }, matrix.ones(3, 1), -1 } },
  ["raw core.join_blocks"] = {
    { { { members = { 1, 2, 3 }, x = S:copy() } }, matrix.ones(3, 1), 1 },
  },
  ["peas.models.glasso_path"] = { { S, { 0.5, 0.1 }, {} } },
  ["peas.models.complete"] = { { A:copy():set(1, 2, NAN), { mu = 0.5 } } },
  ["peas.models.nearest_correlation"] = { { -S, {} } },
  ["peas.models.robust_pca"] = { { A, {} } },
  ["Matrix.write"] = { { A, "out.csv", {} }, { S, "out.mtx", {} }, { A, "out.npy", {} } },
  ["Function.__unm"] = { { fn.linear(A) } },
  ["Function.at"] = { { smooth, unknown }, { fn.psd(), A * unknown } },
  ["Problem.__call"] = { { problem, { [unknown] = A, [vector] = v } } },
  ["Problem.__unm"] = { { fn.linear(A):at(unknown) } },
  ["Solution.at"] = { { values.objects.Solution, mixed } },
  ["Solution.multiplier"] = { { values.objects.Solution, constraint } },
  ["Function.distance"] = { { fn.psd() } },
  ["raw Spectrum.rebuild"] = { { values.objects["raw Spectrum"], matrix.ones(4, 1) } },
  ["peas.sweep"] = { { { grid = { n = { 1, 2 } }, run = returning(run) } } },
  ["peas.flow"] = {},
  ["peas.rate"] = { { peas.solve(fn.schatten(4), A, { method = "ppa", max_iter = 30 }), {} } },
  ["raw Integrator.step"] = { { integrator(), { x = 1 }, { x = 1 }, 1 } },
  ["raw Integrator.at"] = { { moving, 0 } },
  ["raw Integrator.shortfalls"] = { { moving } },
  ["Sweep.run"] = { { sweep, { out = "swept", report = false } } },
  ["Matrix.slice"] = { { A, 1, 2, 1, 3 } },
  ["Matrix.assign"] = { { S, { 1, 2, 3 }, { 3, 2, 1 }, A } },
  ["Matrix.reshape"] = { { A, 1, 9 } },
  ["raw core.io.from_utf16"] = { { core.io.source("a\0\0\xd8\0\xdc"), false } },
  ["peas.matrix.sparse"] = { { 3, 3, { 1, 2, 3 }, matrix.new { 3, 3, 1 }, v }, { A } },
  ["peas.matrix.block"] = { { { { A, v }, { 0, 1 } } }, { { { unknown, sparse }, { 2, A } } } },
  ["peas.matrix.kron"] = { { A, S }, { sparse, A }, { unknown, sparse } },
  ["peas.matrix.hankel"] = { { v, 2 }, { vector, 2 } },
  ["Expression.apply"] = { { unknown, transposing } },
  ["Expression.combine"] = { { vector, { A, S, sparse } } },
  ["Expression.measure"] = { { unknown, { A, sparse } } },
  ["Expression.reshape"] = { { unknown, 1, 9 } },
  ["Expression.select"] = { { unknown, { 1, 3 }, { 2 } } },
  ["Expression.slice"] = { { unknown, 1, 2, 1, 3 } },
  ["Expression.__len"] = { { vector } },
  ["Matrix.combine"] = { { v, { A, S, sparse } } },
  ["Matrix.measure"] = { { A, { S, sparse } } },
  ["Sparse.reshape"] = { { sparse, 1, 9 } },
  ["Sparse.select"] = { { sparse, { 1, 3 }, { 2 } } },
  ["Sparse.slice"] = { { sparse, 1, 2, 1, 3 } },
  ["raw core.map_apply"] = { { map, matrix.ones(12, 1) }, { map, matrix.ones(12, 1), "squared" } },
  ["raw core.map_adjoint"] = { { map, 12, v }, { map, 12, v, "pattern" } },
  ["raw core.map_form"] = { { map, 12 } },
  ["raw core.thin.residual"] = { { sparse, v, A, S } },
  ["raw core.thin.entries"] = { { A, S, matrix.new { 3, 1 }, matrix.new { 2, 2 } } },
  ["raw core.thin.sparse_product"] = { { A, sparse, v, true }, { A, sparse, v, false, A:copy() } },
  ["raw core.thin.add_product"] = { { A, S, A:copy() } },
  ["raw core.thin.inner"] = { { A, S }, { A, A } },
  ["raw core.thin.combine"] = { { 2, A, 3, S } },
  ["raw core.thin.distance"] = { { 2, A, S } },
  ["raw core.thin.observed"] = { { v, sparse }, { A } },
  ["raw core.thin.overwrite"] = { { A:copy(), sparse } },
  ["raw core.thin.find"] = { { sparse, 3, 1 } },
  ["raw core.assemble_dense"] = { { 4, 6, { { A, 1, 0 }, { sparse, 0, 3 } } } },
  ["raw core.assemble_sparse"] = { { 4, 6, { { sparse, 1, 0 }, { sparse, 0, 3 } }, 6 } },
  ["Complex.assign"] = { { Z, { 1, 2, 3 }, { 3, 2, 1 }, H } },
  ["Complex.reshape"] = { { Z, 1, 9 } },
  ["Complex.select"] = { { Z, { 1, 3 }, { 2 } } },
  ["Complex.set"] = { { Z, 1, 2, 3 } },
  ["Complex.slice"] = { { Z, 1, 2, 1, 3 } },
  ["Complex.__len"] = { { Z * v } },
  ["Expression.kraus"] = { { hermitian, { A, Z } } },
  ["Expression.partial_trace"] = { { hermitian, { 1, 3 }, 2 } },
  ["Expression.partial_transpose"] = { { hermitian, { 3, 1 }, { 1 } } },
  ["Matrix.kraus"] = { { S, { A, Z } } },
  ["Matrix.partial_trace"] = { { Z, { 1, 3 }, 2 } },
  ["Matrix.partial_transpose"] = { { S, { 3, 1 }, { 1 } } },
  ["Divergence.__call"] = { { values.objects.Divergence, S, H } },
  ["Divergence.at"] = {
    { values.objects.Divergence, hermitian, H },
    { fn.relative_entropy(), vector, v + 2 },
  },
  ["Matrix.set"] = { { S, 1, 2, 3 } },
  ["Matrix.__newindex"] = { { A, "names", { rows = { "a", "b", "c" } } } },
  ["raw core.operator"] = {},
  ["raw Operator.jacobian"] = { { values.objects["raw Operator"], A, 1, S } },
  ["peas.matrix.read"] = { { "read.csv", {} }, { "read.mtx", {} }, { "read.npy", {} } },
  ["raw process.spawn"] = { { { "/bin/true" }, { "A=1" } } },
  ["raw process.wait"] = { { { channel }, 0 } },
  ["raw Channel.send"] = { { channel, "text" } },
  ["raw Channel.receive"] = { { channel } },
  ["raw core.io.load"] = { { io.open("read.csv"), 9 } },
  ["raw core.io.gunzip"] = { { core.io.source(GZIPPED), 99 } },
  ["raw core.io.file_size"] = { { io.open("read.csv") } },
  ["raw process.lock"] = { { "another", "shared" } },
}

for _, list in ipairs { values.plain, values.wild } do
  for _, f in ipairs(list) do
    if getmetatable(f) == getmetatable(smooth) then
      table.insert(values.examples["raw core.operator"], { f, f.rows or 3, f.cols or 3 })
    end
  end
end

for _, system in ipairs(require("peas.arguments").keys(peas.flow.systems)) do
  local options = { system = system, times = { 1.1 }, rtol = 1e-3 }
  table.insert(values.examples["peas.flow"], { smooth, A, options })
end

return values
