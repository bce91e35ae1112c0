local fails = require "spec.support.fails"
local peas = require "peas"
local matrix, models = peas.matrix, peas.models

local NA = 0 / 0

-- The definitions, on two lists of numbers.
local defined = {}

function defined.covariance(x, y)
  local total = 0
  for i = 1, #x do
    for k = 1, i - 1 do
      total = total + (x[i] - x[k]) * (y[i] - y[k])
    end
  end
  return total / (#x * #x)
end

function defined.pearson(x, y)
  return defined.covariance(x, y) / math.sqrt(defined.covariance(x, x) * defined.covariance(y, y))
end

local function sign(x)
  return x > 0 and 1 or x < 0 and -1 or 0
end

function defined.spearman(x, y)
  local ranks = { {}, {} }
  for side, values in ipairs { x, y } do
    for i, value in ipairs(values) do
      ranks[side][i] = 0
      for _, other in ipairs(values) do
        ranks[side][i] = ranks[side][i] + sign(value - other)
      end
    end
  end
  return defined.pearson(ranks[1], ranks[2])
end

function defined.kendall(x, y)
  local xx, xy, yy = 0, 0, 0
  for i = 1, #x do
    for k = 1, i - 1 do
      local a, b = sign(x[i] - x[k]), sign(y[i] - y[k])
      xx, xy, yy = xx + a * a, xy + a * b, yy + b * b
    end
  end
  return xy / math.sqrt(xx * yy)
end

local function by_definition(X, measure, missing)
  local S = matrix.zeros(X.cols)
  for i = 1, X.cols do
    for j = 1, X.cols do
      local x, y = {}, {}
      for _, row in ipairs(X:totable()) do
        if matrix.new(missing == "listwise" and row or { row[i], row[j] }):is_finite() then
          x[#x + 1], y[#y + 1] = row[i], row[j]
        end
      end
      S:set(i, j, defined[measure](x, y))
    end
  end
  return S
end

-- Made-up answers on a coarse scale, so that there are many ties, with a share of them missing.
local function answers(seed, share)
  local X = matrix.randn(40, 4, seed) + matrix.randn(40, 1, seed + 50) * matrix.ones(1, 4)
  return (seed % 2 == 0 and X or X:map(math.floor)) + 0 / matrix.rand(40, 4, seed):greater(share)
end

describe("the matrices of observations", function()
  it("follow their definitions, with ties and missing values", function()
    for seed = 1, 4 do
      for missing, share in pairs { [false] = -1, pairwise = 0.2, listwise = 0.1 } do
        local X = answers(seed, share)
        local S = models.covariance(X, { missing = missing or nil })
        assert.matrix_near(by_definition(X, "covariance", missing), S, 1e-13)
        for _, method in ipairs { "pearson", "spearman", "kendall" } do
          local R = models.correlation(X, { method = method, missing = missing or nil })
          assert.matrix_near(by_definition(X, method, missing), R, 1e-13)
          assert.is_true(R.symmetric and R:trace() == 4)
        end
      end
    end
  end)

  it("do not depend on the origin or the unit, and keep the names", function()
    for _, share in ipairs { -1, 0.2 } do
      local X, options = answers(1, share), { missing = "pairwise" }
      local moved = (X + 1e9) * 2 ^ 600
      moved.names = { cols = { "a", "b", "c", "d" } }
      local R = models.correlation(moved, options)
      assert.matrix_near(models.correlation(X, options), R, 1e-12)
      assert.matrix_near(R, models.correlation(X * 2 ^ -900, options), 1e-12)
      assert.same({ rows = moved.names.cols, cols = moved.names.cols }, R.names)
    end
  end)

  it("rank infinite values above and below all others", function()
    for missing, share in pairs { [false] = -1, pairwise = 0.2, listwise = 0.1 } do
      local X = answers(1, share):at_least(-2):at_most(2)
      local infinite = X:map(function(x)
        return math.abs(x) == 2 and x / 0 or x
      end)
      for _, method in ipairs { "spearman", "kendall" } do
        local R = models.correlation(infinite, { method = method, missing = missing or nil })
        assert.matrix_near(by_definition(X, method, missing), R, 1e-13)
      end
    end
  end)

  it("count more pairs than 32 bits hold", function()
    -- Two rising halves, the later one wholly below the earlier.
    local half, X = 50000, matrix.zeros(100000, 2)
    for i = 1, 2 * half do
      X:set(i, 1, i):set(i, 2, i <= half and i + half or i - half)
    end
    assert.near(-1 / (2 * half - 1), models.correlation(X, { method = "kendall" }):get(1, 2), 1e-15)
  end)

  it("agree with the ranks of table.sort on a long table, on any number of threads", function()
    local n, before = 30000, peas.threads()
    finally(function()
      peas.threads(before)
    end)
    local X = matrix.randn(n, 3, 1) * matrix.new { { 1, 1, 1e-9 }, { 0, 1, 1e-9 }, { 0, 0, 1e-9 } }
    local ranks = matrix.zeros(n, 3)
    for j = 1, 3 do
      local column, order = X:slice(1, n, j, j), {}
      for i = 1, n do
        order[i] = i
      end
      table.sort(order, function(a, b)
        return column[a] < column[b]
      end)
      for rank, i in ipairs(order) do
        ranks:set(i, j, rank - (n + 1) / 2)
      end
    end
    local gapped = matrix.block { { X }, { matrix.ones(1, 3) * NA } }
    for _, threads in ipairs { 1, 3 } do
      peas.threads(threads)
      for _, rows in ipairs { X, gapped } do
        local R = models.correlation(rows, { method = "spearman", missing = "pairwise" })
        assert.matrix_near(12 / (n ^ 3 - n) * ranks:t() * ranks, R, 1e-12)
        -- Greiner's relation for Gaussian variables: τ = 2/π asin ρ.
        R = models.correlation(rows, { method = "kendall", missing = "pairwise" })
        assert.near(0.5, R:get(1, 2), 0.01)
      end
    end
  end)

  it("end at the time limit of a choice of the penalty", function()
    local X = matrix.randn(2000, 100, 1)
    local run = models.glasso_select(X, { correlation = "kendall", max_seconds = 0 })
    assert.same({ "max_seconds", 0 }, { run.status, run.iterations })
    assert.is_nil(run.x)
    assert.matches("before the correlations were known", tostring(run))
  end)

  it("name what has no value", function()
    local pairwise = { missing = "pairwise" }
    local X = matrix.new { { 1, NA, 3 }, { 2, NA, 3 }, { NA, 1, 3 }, { NA, 2, 4 } }
    X.names = { cols = { "a", "b", "c" } }
    fails('give missing = "pairwise" or "listwise"', models.correlation, X)
    fails("leaves 0 of 4 rows", models.covariance, X, { missing = "listwise" })
    fails("1 (a) and 2 (b) are observed together in fewer", models.covariance, X, pairwise)
    fails("constant on the rows", models.correlation, X:select({ 1, 2, 4 }, { 1, 3 }), pairwise)
    fails("variable 2 has no value", models.covariance, X:slice(1, 2, 1, 2), pairwise)
    fails("variable 2 is constant", models.correlation, X:select({ 1, 2 }, { 1, 3 }))
    fails("entry (1, 1) is Inf", models.correlation, X / 0, pairwise)
    fails("method must be one of", models.correlation, X, { method = "tau" })
  end)
end)
