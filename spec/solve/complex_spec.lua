-- Every way to run, on complex matrices.
local catalogue = require "spec.support.catalogue"
local fails = require "spec.support.fails"
local peas = require "peas"
local shell = require "spec.support.shell"
local fn, matrix = peas.fn, peas.matrix

local function random(m, n, seed)
  return catalogue.random(m, n, seed, true)
end

local C, H = random(4, 3, 1), random(4, 4, 2):sym()

local function solved(f, ...)
  local run = peas.solve(f, ...)
  assert.equal("converged", run.status, run.message)
  return run
end

describe("on complex matrices", function()
  local U, s, V = C:svd()
  local shrunk = U * matrix.diag((s - 1):at_least(0)) * V:h()
  local nuclear = fn.nuclear() + fn.distance_sq(C)

  for _, method in ipairs(require("peas.arguments").keys(require("peas.solve.methods").by_name)) do
    it('"' .. method .. '" shrinks the singular values', function()
      local f = (method == "igahd" or method == "nesterov") and fn.distance_sq(shrunk) or nuclear
      local run = peas.solve(f, 0 * C, { method = method, max_iter = 3000 })
      assert.matrix_near(shrunk, run.x, 1e-4)
    end)
  end

  for _, method in ipairs { "auto", "peas", "admm", "interior" } do
    it('"' .. method .. '" finds the ground state, with its energy as a multiplier', function()
      local rho = peas.variable(4, "hermitian")
      local unit = rho:trace():equals(1)
      local run = solved(rho:dot(H) + fn.psd():at(rho) + unit, { method = method, tol = 1e-9 })
      local values, W = H:eigh()
      local ground = W:slice(1, 4, 1, 1)
      assert.matrix_near(ground * ground:h(), run.x, 1e-6)
      assert.near(-values[1], run:multiplier(unit)[1], 1e-6)
      assert.is_true(run.x.symmetric)
    end)

    it('"' .. method .. '" meets the optimality condition of a lasso', function()
      local x, A, b = peas.variable(6, 1, "complex"), random(4, 6, 3), random(4, 1, 4)
      local fit = fn.distance_sq(b):at(A * x)
      local run = solved(fit + fn.l1(1.5):at(x), { method = method, tol = 1e-9 })
      local pull = A:h() * (b - A * run.x)
      assert.matrix_near(A * run.x - b, run:multiplier(fit), 1e-6)
      assert.near(1.5, pull:abs():max(), 1e-6)
      assert.near(1.5 * run.x:abs():sum(), pull:dot(run.x), 1e-6)
      assert.matrix_near(run.x, solved(fit + fn.l1(1.5):at(x), run, { method = method }).x, 1e-6)
    end)
  end

  it("a spectral solve decomposes once, also for an envelope", function()
    local run = solved((fn.von_neumann() + fn.frobenius_sq()):envelope(1), H)
    assert.equal(1, run.decompositions)
    local c = run.x:trace() / 4
    assert.near(0, math.log(c) + 1 + 2 * c, 1e-8)
    assert.matrix_near(c * matrix.eye(4), run.x, 1e-8)
    run = solved(fn.spectral_ball(1):distance():envelope(1), peas.decompose(C, "singular_values"))
    assert.matrix_near(U * matrix.diag(s:at_most(1)) * V:h(), run.x, 1e-6)
  end)

  it("a hook sees complex iterates", function()
    local last
    local run = solved(nuclear, 0 * C, {
      on_iteration = function(state)
        last = state.x
      end,
    })
    assert.matrix_near(run.x, last)
  end)

  it("an infeasible problem is proved so", function()
    local rho = peas.variable(4, "hermitian")
    local below = rho:dot(H):leq(H:eigenvalues()[1] - 0.1)
    assert.equal("infeasible", peas.solve(fn.spectraplex():at(rho) + below).reason)
  end)

  it("steepest descent on a distance follows its closed form", function()
    local run =
      peas.flow(fn.distance_sq(C), 0 * C, { system = "steepest_descent", t0 = 1, t_end = 3 })
    assert.matrix_near((1 - math.exp(-2)) * C, run.x, 1e-5)
  end)

  it("every system of flow is the real one, turned by a unitary matrix", function()
    local f, R, Q = fn.nuclear():envelope(1), 3 * C:real(), catalogue.rotation(4, 6, true)
    for _, system in ipairs(require("peas.arguments").keys(peas.flow.systems)) do
      local options = { system = system, t_end = 3, rtol = 1e-8 }
      assert.matrix_near(Q * peas.flow(f, R, options).x, peas.flow(f, Q * R, options).x, 1e-5)
    end
  end)

  it("zero solves a monotone system", function()
    local A, b = H * H + matrix.eye(4), random(4, 1, 5)
    local run = peas.zero({
      map = function(x)
        return A * x - b
      end,
    }, 0 * b)
    assert.matrix_near(A:solve(b), run.x, 1e-6)
  end)

  it("a sweep stores their runs", function()
    local folder <close> = shell.folder()
    local sweep = peas.sweep {
      grid = { mu = { 1, 2 } },
      run = function(case)
        return peas.solve(fn.nuclear(case.mu) + fn.distance_sq(C), C)
      end,
    }
    -- Called from no file, a sweep needs no workers.
    local results =
      load("return ((...):run(select(2, ...)))")(sweep, { out = folder "stored", report = false })
    assert.near(nuclear(shrunk), results[1].value, 1e-9)
  end)

  it("a model for real data says so", function()
    local models = peas.models
    fails("real", models.glasso, H, { alpha = 0.1 })
    fails("real", models.glasso, matrix.eye(4), { alpha = H })
    fails("real", models.glasso_path, H, { 0.1 })
    fails("real", models.glasso_select, C)
    fails("real", models.latent_glasso, H, { alpha = 0.1, beta = 0.1 })
    fails("real", models.joint_glasso, { H, H }, { alpha = 0.1, beta = 0.1 })
    fails("real", models.complete, C, { mu = 1 })
    fails("real", models.nearest_correlation, H)
    fails("real", models.nearest_correlation, matrix.eye(4), { weights = H })
    fails("real", models.robust_pca, C)
    fails("real", models.correlation, C)
    fails("real", peas.plot.heatmap, C, { file = "unwritten.svg" })
    fails("real", peas.plot.network, H, { file = "unwritten.svg" })
  end)
end)
