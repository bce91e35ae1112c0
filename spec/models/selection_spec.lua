local fails = require "spec.support.fails"
local peas = require "peas"
local survey = require "spec.support.survey"
local matrix, models = peas.matrix, peas.models

local NA = 0 / 0
-- Each pair is seen in two rows of its own, with the correlations 1, 1 and −1.
local CLASHING = matrix.new {
  { 1, 1, NA },
  { 2, 2, NA },
  { NA, 1, 1 },
  { NA, 2, 2 },
  { 1, NA, 2 },
  { 2, NA, 1 },
}

describe("an indefinite pairwise matrix", function()
  it("comes with a warning, and is repaired on request", function()
    local R, warning = models.correlation(CLASHING, { missing = "pairwise" })
    assert.near(-1, warning.least_eigenvalue, 1e-12)
    assert.matches("indefinite.*repair = true", tostring(warning))
    assert.equal("converged", models.nearest_correlation(R, warning).status)
    local S, none = models.covariance(CLASHING, { missing = "pairwise", repair = true })
    assert.is_nil(none)
    assert.matrix_near(matrix.new { { 2, 1, -1 }, { 1, 2, 1 }, { -1, 1, 2 } } / 8, S, 1e-4)
    assert.is_true(S:eigenvalues()[1] > 0 and S:trace() == 0.75)
  end)

  it("ends the path where there is no solution", function()
    local run = models.glasso_select(CLASHING, { missing = "pairwise" })
    assert.matches("indefinite.*no solution at alpha = 0.4", run.warning)
    assert.is_true(run.path.alpha[#run.path.alpha] > 0.5)
    run = models.glasso_select(CLASHING, { missing = "pairwise", repair = true })
    assert.equal(100, #run.path.alpha)
  end)
end)

describe("a run of the graphical lasso", function()
  it("has the partial correlations, the covariance and the edges of its answer", function()
    local run = models.glasso(models.covariance(survey(100, 7, 1)), { alpha = 0.4 })
    assert.matrix_near(matrix.eye(7), run.x * run.covariance, 1e-12)
    local previous, seen = 1, matrix.eye(7)
    for _, edge in ipairs(run.edges) do
      -- By definition, the correlation that is left when all other variables are regressed out.
      local C, pair, rest = run.covariance, { edge.i, edge.j }, {}
      for k = 1, 7 do
        rest[#rest + 1] = k ~= edge.i and k ~= edge.j and k or nil
      end
      C = C:select(pair, pair)
        - C:select(pair, rest) * C:select(rest, rest):solve(C:select(rest, pair))
      assert.near(C:get(1, 2) / math.sqrt(C:get(1, 1) * C:get(2, 2)), edge.weight, 1e-12)
      assert.same({ "q" .. edge.i, "q" .. edge.j }, { edge.from, edge.to })
      assert.is_true(math.abs(edge.weight) <= previous)
      previous, seen = math.abs(edge.weight), seen:set(edge.i, edge.j, edge.weight)
    end
    assert.is_true(#run.edges >= 6 and #run.edges < 21)
    assert.matrix_near(seen, run.partial_correlation, 0)
    assert.matrix_near(run.x:abs():greater(0), seen:abs():greater(0), 0)
    assert.matches("matrix\n +q1 +q2 .*\n  q7  ", tostring(run.partial_correlation))
  end)
end)

describe("the choice of the penalty", function()
  local X = survey(200, 8, 1)
  local S = models.correlation(X)

  -- From R 4.2's cor and qgraph 1.9.3's EBICglasso on the same made-up tables: the sum of the
  -- correlations, the penalty, the number of edges, and the first partial correlation.
  it("agrees with R", function()
    local coarse = survey(150, 10, 3, 0.1):map(function(x)
      return x // 1
    end)
    for _, case in ipairs {
      { X, "pearson", 10.5828052599, 0.0957664539642, 12, 0.352819 },
      { survey(60, 15, 2), "spearman", 11.1700472353, 0.246909909399, 25, 0.310191 },
      { coarse, "kendall", 8.53909669051, 0.0810935259059, 19, 0.177192 },
    } do
      local R = models.correlation(case[1], { method = case[2], missing = "pairwise" })
      local run = models.glasso_select(R, { samples = case[1].rows })
      assert.same({ "converged", case[5] }, { run.status, #run.edges, run.warning })
      assert.near(case[3], R:sum(), 1e-10)
      assert.near(case[4], run.alpha, 1e-12)
      assert.near(case[6], run.partial_correlation:get(1, 2), 2e-4)
    end
  end)

  it("takes the least extended BIC of a path that ends at a hundredth", function()
    local path = models.glasso_select(S, { samples = 200, gamma = 0.25 }).path
    assert.equal(100, #path.alpha)
    assert.same({ (S - matrix.eye(8)):abs():max(), 0 }, { path.alpha[1], path.edges[1] })
    for _, i in ipairs { 2, 40, 100 } do
      local cold = models.glasso(S, { alpha = path.alpha[i], method = "admm", tol = 1e-12 })
      local ebic = 200 * (S:dot(cold.x) - cold.x:logdet()) + #cold.edges * math.log(200 * 8)
      assert.near(path.alpha[1] / 100 ^ ((i - 1) / 99), path.alpha[i], 1e-15)
      assert.near(ebic, path.criterion[i], 1e-5 * ebic)
    end
  end)

  it("is the same when the dense end of the path is left for later", function()
    for seed = 1, 6 do
      local tried, table_of = {}, survey(40 * seed, 30, seed)
      local run = models.glasso_select(table_of, {
        on_iteration = function(state)
          tried = state.alpha
        end,
      })
      assert.is_true(tried > run.alphas[100])
      assert.equal(run.path.alpha[select(2, matrix.new(run.path.criterion):min())], run.alpha)
      assert.same(
        { 100, run.alpha },
        { #run.path.alpha, models.glasso_select(table_of, { exhaustive = true }).alpha }
      )
    end
  end)

  it("is that of the whole path with more variables than rows", function()
    local places, saved = {}, 0
    local rows_and_gammas = { { 30, 0.5 }, { 15, 0.5 }, { 35, 0 }, { 8, 0 }, { 4, 0 }, { 3, 0 } }
    for seed, case in ipairs(rows_and_gammas) do
      local table_of, tried = survey(case[1], 40, seed), {}
      local whole = models.glasso_select(table_of, { gamma = case[2], exhaustive = true })
      local run = models.glasso_select(table_of, {
        gamma = case[2],
        on_iteration = function(state)
          tried[#tried + 1] = state.k == 1 or nil
        end,
      })
      assert.same({ "converged", whole.alpha }, { run.status, run.alpha })
      assert.same(whole.warnings, run.warnings)
      places[select(2, matrix.new(whole.path.criterion):min())], saved = true, saved + 100 - #tried
    end
    assert.is_true(places[1] and places[100] and saved > 150)
  end)

  it("warns at either end of the path", function()
    assert.matches(
      "warning: .*smaller alpha",
      tostring(models.glasso_select(X, { alphas = { 0.3, 0.4 } }))
    )
    assert.matches("larger alpha", models.glasso_select(X, { alphas = { 0.001, 0.09 } }).warning)
    assert.matches("no edge", models.glasso_select(matrix.randn(50, 6, 1)).warning)
    assert.same({}, models.glasso_select(matrix.eye(3), { samples = 9 }).edges)
  end)

  it("scores a penalty on held-out rows", function()
    -- With a fold for each row, the split is known.
    local few, cols, expected = survey(12, 3, 4), { 1, 2, 3 }, 0
    for held = 1, 12 do
      local rows = {}
      for i = 1, 12 do
        rows[#rows + 1] = i ~= held and i or nil
      end
      local kept = few:select(rows, cols)
      local P = models.glasso(models.covariance(kept), { alpha = 0.5, tol = 1e-13 }).x
      local row = few:select({ held }, cols) - matrix.ones(1, 11) * kept / 11
      expected = expected + ((row * P):dot(row) - P:logdet()) / 12
    end
    local options =
      { criterion = "cv", folds = 12, alphas = { 0.5 }, standardize = false, tol = 1e-13 }
    assert.near(expected, models.glasso_select(few, options).path.criterion[1], 1e-5)
  end)

  it("cross-validates repeatably, with missing cells and with ranks", function()
    for _, correlation in ipairs { "pearson", "kendall" } do
      local function validated(seed)
        local options =
          { criterion = "cv", seed = seed, missing = "pairwise", correlation = correlation }
        return models.glasso_select(survey(120, 8, 2, 0.1), options)
      end
      local run = validated(1)
      assert.same({ "converged" }, { run.status, run.warning })
      assert.same(run.path, validated(1).path)
      assert.are_not.same(run.path.criterion, validated(2).path.criterion)
      for i = 2, 8 do
        assert.is_true(math.abs(run.partial_correlation:get(i - 1, i)) > 0.1)
      end
    end
    local beside = models.glasso_select(S, { criterion = "cv", observations = X })
    assert.equal(models.glasso_select(X, { criterion = "cv" }).alpha, beside.alpha)
  end)

  it("is not called converged when it is cut short", function()
    for _, criterion in ipairs { "ebic", "cv" } do
      local run = models.glasso_select(X, {
        criterion = criterion,
        on_iteration = function(state)
          return state.alpha < 0.3
        end,
      })
      assert.equal("stopped", run.status)
      assert.is_true(run.alpha > 0.25 and run.alpha < 0.35 and run.gap <= 1e-8)
    end
  end)

  it("names bad input", function()
    fails("give samples", models.glasso_select, S)
    fails("needs the observations", models.glasso_select, S, { samples = 9, criterion = "cv" })
    fails("alphas[2] must be", models.glasso_select, X, { alphas = { 1, -1 } })
    fails("need at least 300 rows", models.glasso_select, X, { criterion = "cv", folds = 300 })
    fails(
      "must be standardized",
      models.glasso_select,
      X,
      { correlation = "kendall", standardize = false }
    )
  end)
end)
