-- Data in raw units, and one large entry beside small ones.
local catalogue = require "spec.support.catalogue"
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix, models, solve = peas.fn, peas.matrix, peas.models, peas.solve
local new, eye, zeros = matrix.new, matrix.eye, matrix.zeros

local function assert_minimum(value, run, tolerance)
  assert.equal("converged", run.status, run.message)
  assert.near(value, run.value, (tolerance or 1e-9) * math.max(1, math.abs(value)))
end

-- Correlated columns whose means and deviations run from 1e-3 to 1e3, their units, and labels.
local function measurements(rows, cols)
  local units = matrix.rand(cols, 1, 1):map(function(u)
    return 10 ^ (6 * u - 3)
  end)
  local plain = matrix.randn(rows, cols, 2)
    + 2 * matrix.randn(rows, 1, 3) * matrix.ones(1, cols)
    + 4
  local score = (plain - 4) * matrix.randn(cols, 1, 4) + 3 * matrix.randn(rows, 1, 5)
  return plain * matrix.diag(units), units, score:greater(0)
end

describe("a linear program with columns in different units", function()
  -- The minima come from enumerating the vertices.
  for value, case in pairs {
    [2] = {
      { 0.002, 0, 5000, 0.008 },
      { { 0, 0.001, 3000, 0.004 }, { 0.002, -0.002, -2000, -0.001 } },
      { 1, 0 },
    },
    [-1] = {
      { -0.005, 0.004, -0.003, 4000 },
      { { 0.005, -0.004, 0.004, -3000 }, { 0.005, -0.003, 0.004, 1000 } },
      { 1, 2 },
    },
    [-2] = { { -0.04, 200, -500, 1 }, { { 0.02, 0, 300, 2 }, { 0, 100, 0, 2 } }, { 2, 1 } },
  } do
    local c, A, b = new(case[1]), new(case[2]), new(case[3])
    local f = fn.linear(c) + fn.affine(A, b) + fn.nonnegative()

    it(("has the minimum %d under every method"):format(value), function()
      for _, method in ipairs { "auto", "admm", "peas", "ppa" } do
        local run = solve(f, zeros(4, 1), { method = method, adaptive = true })
        assert_minimum(value, run)
        assert.same({ 0, 0 }, { run.x:min(), f(run.x) - c:dot(run.x) })
      end
    end)

    it(
      ("with the minimum %d is right or not converged without equilibration"):format(value),
      function()
        local run = solve(f, zeros(4, 1), { equilibrate = false })
        assert.is_true(run.status ~= "converged" or math.abs(run.value - value) < 1e-8)
      end
    )

    it(("with the minimum %d is traced in its own units"):format(value), function()
      local before = zeros(4, 1)
      local run = solve(f, before, {
        on_iteration = function(state)
          assert.near((state.x - before):norm(), state.velocity, 1e-12 * state.x:norm())
          local sum = state:subgradient(1) + state:subgradient(2)
          assert.near(sum:norm(), state.grad_norm, 1e-9 * c:norm())
          before = state.x
        end,
      })
      local trace, last = run.trace, run.iterations + 1
      assert.same(
        { run.primal_residual, run.dual_residual },
        { trace.primal_residual[last], trace.dual_residual[last] }
      )
      assert.is_true(run.primal_residual <= 1e-10 and run.dual_residual <= 1e-10)
      assert.same(
        { "start", "interior", run.method },
        { trace.method[1], trace.method[2], trace.method[last] }
      )
    end)
  end
end)

describe("one large entry", function()
  it("does not hide a small feature from the logistic loss", function()
    local s = 1e11
    local features = new { { s, 0 }, { s, 0 }, { s, 0 }, { 0, 1 }, { 0, 1 }, { 0, 1 }, { 0, 1 } }
    local f = fn.logistic(features, new { 1, 1, 0, 1, 1, 1, 0 })
    for _, method in ipairs { "auto", "fista", "admm", "peas" } do
      local run = solve(f, zeros(2, 1), { method = method })
      assert_minimum(6 * math.log(2), run)
      assert.matrix_near({ math.log(2), math.log(3) }, run.x:hadamard(new { s, 1 }), 1e-8)
    end
    assert.is_not.equal("converged", solve(f, zeros(2, 1), { method = "nesterov" }).status)
  end)

  it("does not hide the small curvature of a quadratic", function()
    local f = fn.quadratic(matrix.diag { 1e16, 1 }, new { -1e8, -1 })
    for _, g in ipairs { f, f + fn.box(0, 100) } do
      local run = solve(g, zeros(2, 1))
      assert_minimum(-1, run)
      assert.near(-1, g(run.x), 1e-9)
    end
  end)

  it("does not hide the rest, be it a bound, a cost or a centre", function()
    local small = fn.affine(new { { 0, 1, 1 } }, 1e-3) + fn.linear(new { 0, 1, 2 })
    for _, size in ipairs { 1e6, 1e12, 1e15 } do
      for name, large in pairs {
        bound = fn.box(new { size, 0, 0 }, math.huge),
        cost = fn.box(new { 1, 0, 0 }, math.huge) + fn.linear(new { size, 0, 0 }),
        centre = fn.nonnegative() + fn.distance_sq(new { size, 0, 0 }, new { 1, 0, 0 }),
      } do
        local run = solve(large + small, zeros(3, 1))
        assert.equal("converged", run.status, name .. size)
        assert.matrix_near({ 1, 0 }, 1e3 * run.x:slice(2, 3, 1, 1), 1e-8)
        run = solve(large + fn.affine(new { { 0, 1, 1 } }, -1e-3), zeros(3, 1))
        assert.equal("infeasible", run.reason, name .. size)
      end
    end
  end)

  it("in the start does not loosen the test", function()
    local f = fn.least_squares(matrix.randn(8, 4, 1), matrix.randn(8, 1, 2)) + fn.l1(0.3)
    for _, size in ipairs { 1e12, 1e100 } do
      assert_minimum(solve(f, zeros(4, 1)).value, solve(f, size * matrix.ones(4, 1)))
    end
  end)
end)

describe("a table in raw units", function()
  local A, units, labels = measurements(300, 20)
  local standard = A * matrix.diag(1 / units)

  it("gives the logistic regression whose gradient vanishes", function()
    local run = solve(fn.logistic(A, labels) + fn.frobenius_sq(0.5), zeros(20, 1))
    local errors = (A * run.x):map(function(score)
      return 1 / (1 + math.exp(-score))
    end) - labels
    assert.equal("converged", run.status)
    local sizes = A:abs():t() * errors:abs()
    assert.is_true((A:t() * errors + run.x):quotient(sizes):abs():max() < 1e-9)
  end)

  it("gives the nonnegative least squares of the table in other units", function()
    local run = solve(fn.least_squares(A, labels) + fn.nonnegative(), zeros(20, 1))
    local x = run.x:hadamard(units)
    local gradient = standard:t() * (standard * x - labels)
    assert.equal("converged", run.status)
    assert.matrix_near(x, (x - gradient):at_least(0), 1e-7)
  end)

  it("gives the graphical lasso of the model when that is stated as a sum", function()
    local S = models.covariance(A)
    local run = solve(fn.neg_logdet() + fn.linear(S) + fn.l1(0.1 * (1 - eye(20))), eye(20))
    assert_minimum(models.glasso(S, { alpha = 0.1, tol = 1e-12 }).value, run)
  end)

  it("gives the inverse of its covariance as the likelihood's minimiser", function()
    local S = models.covariance(A)
    local run = solve(fn.neg_logdet() + fn.linear(S), eye(20))
    assert_minimum(S:logdet() + 20, run)
    local scale = units * units:t()
    assert.matrix_near(eye(20), run.x:hadamard(scale) * S:quotient(scale), 1e-8)
  end)

  it("has the factor that was planted in it, from a feasible start", function()
    -- With one factor whose loadings are balanced, the least trace is that of the factor.
    local loadings = new { 300, 200, 150, 1, 0.5, 0.02, 0.003 }
    local S = (loadings * loadings:t() + matrix.diag(loadings:hadamard(loadings))):sym()
    local f = fn.linear(eye(7)) + fn.psd() + fn.fixed(1 - eye(7), S) + fn.box(-math.huge, S)
    assert_minimum(loadings:dot(loadings), solve(f, S))
  end)

  it("with one dominant column has a robust PCA", function()
    -- The value is that of an interior-point method.
    assert_minimum(
      303623.0996,
      models.robust_pca(matrix.read "spec/solve/cases/mixed_units.csv"),
      1e-8
    )
    assert.equal(
      "converged",
      models.robust_pca(matrix.read "spec/solve/cases/mixed_units_flat.csv").status
    )
  end)
end)

describe("a constructor", function()
  local S = new { { 2, 1 }, { 1, 2 } }

  it("takes the trace of the spectraplex, and the weight of a spectral function", function()
    assert_minimum(3, solve(fn.spectraplex(3) + fn.linear(eye(2)), eye(2)))
    for name, value in pairs {
      neg_logdet = -math.log(3),
      von_neumann = 3 * math.log(3),
      trace_inverse = 4 / 3,
      max_eigenvalue = 3,
    } do
      assert.near(2.5 * value, fn[name](2.5)(S), 1e-13)
      assert.equal(0, fn[name](0)(S))
      fails(name .. ": mu", fn[name], -1)
    end
    assert.equal("-2.5 log det X", tostring(fn.neg_logdet(2.5)))
  end)

  it("takes the weights of the rows of least squares", function()
    local f = fn.least_squares(matrix.ones(3, 1), new { 1, 2, 9 }, { 3, 1, 0 })
    assert.near(0.5 * (3 + 4), f(zeros(1, 1)), 1e-13)
    assert.matrix_near({ 1.25 }, solve(f, zeros(1, 1)).x)
    assert.matrix_near({ 1 }, (f:prox(zeros(1, 1), 1)))
    fails("weights must be 3x1", fn.least_squares, matrix.ones(3, 1), new { 1, 2, 9 }, { 1, 2 })
  end)

  it("refuses an argument that it would drop", function()
    for name, constructor in pairs(fn) do
      local given = {}
      for i = 1, #catalogue.parameters(constructor) + 1 do
        given[i] = 2
      end
      fails(name .. " takes", constructor, table.unpack(given))
    end
    assert.equal(2 * 6, fn.l1(S:max())(S))
    assert.equal(4, fn.linear(fn.l1():prox(S))(S))
    fails("linear takes", fn.linear, fn.l1():prox(S), 3)
  end)
end)

describe("a term that takes one unit, beside columns in raw units", function()
  local A = measurements(40, 60)
  local data, x = fn.least_squares(A, matrix.randn(40, 1, 6)) + fn.l1(1), peas.variable(60)
  it("gives the minimum of the same problem in entrywise terms", function()
    local entrywise = solve(data + fn.l1(2):at(x:diff()))
    assert_minimum(entrywise.value, solve(data + fn.total_variation(2):at(x)), 1e-8)
    local t = peas.variable(1)
    local bounds = fn.nonnegative():at(matrix.ones(60, 1) * t - x)
      + fn.nonnegative():at(matrix.ones(60, 1) * t + x)
    local epigraph = solve(data:at(x) + 2 * t + bounds)
    assert_minimum(epigraph.value, solve(data + fn.linf(2):at(x)), 1e-8)
  end)
end)

describe("penalties that are spread over twelve decades", function()
  it("do not let the closed loop run away from its constraints", function()
    local S = models.covariance((measurements(200, 12)))
    local run = models.latent_glasso(S, { alpha = 0.02, beta = 0.05, max_iter = 300 })
    assert.equal("converged", run.status)
    for k, value in ipairs(run.trace.value) do
      assert.is_true(run.trace.method[k] == "interior" or value < run.trace.value[1] + 100)
    end
  end)
end)

describe("an error from C", function()
  it("points at the user's line", function()
    for _, work in ipairs {
      function()
        fn.psd()(matrix.ones(2, 3))
      end,
      function()
        solve(fn.fantope(3) + fn.l1(), eye(2))
      end,
      function()
        fn.l1():prox(new { 0 / 0 })
      end,
    } do
      local line = debug.getinfo(work, "S").linedefined + 1
      assert.matches("^[^:]*units_spec.lua:" .. line .. ": ", select(2, pcall(work)))
    end
  end)
end)
