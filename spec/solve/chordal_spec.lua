-- Large sparse cones, which the interior-point method splits into cliques, against closed forms.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

-- The Laplacian of a grid whose rows are cycles, as are its columns if it has more than two rows.
local function laplacian(height, length)
  local n = height * length
  local L = matrix.zeros(n, n)
  local function join(i, j)
    L:set(i, i, L:get(i, i) + 1):set(j, j, L:get(j, j) + 1):set(i, j, -1):set(j, i, -1)
  end
  for i = 0, n - 1 do
    join(i + 1, (i + height) % n + 1)
    if height > 2 then
      join(i + 1, i - i % height + (i + 1) % height + 1)
    end
  end
  return L:sym()
end

local function solve(f)
  return peas.solve(f, { method = "interior", stop = "gap", tol = 1e-7 })
end

describe("a sparse semidefinite cone", function()
  -- On a graph whose vertices are all alike, the relaxation of the cut is n λmax(L)/4.
  for _, shape in ipairs { { 1, 151 }, { 3, 61 } } do
    local L = laplacian(table.unpack(shape))
    local n, name = L.rows, ("%dx%d"):format(table.unpack(shape))
    local value = n * L:eigenvalues():max() / 4

    it("is completed where it is a variable, on a grid of " .. name, function()
      local X = peas.variable(n, "symmetric")
      local run = solve(X:dot(L / -4) + fn.psd():at(X) + X:diagonal():equals(1))
      assert.equal("converged", run.status)
      assert.near(1, L:dot(run.x) / 4 / value, 1e-6)
      assert.matrix_near(matrix.ones(n, 1), run.x:diagonal(), 1e-6)
      assert.is_true(run.x:eigenvalues():min() > -1e-6)
    end)

    it("has a whole multiplier where it is an expression, on a grid of " .. name, function()
      local y = peas.variable(n)
      local cone = fn.psd():at(matrix.diag(y) - L / 4)
      local run = solve(y:sum() + cone)
      assert.equal("converged", run.status)
      assert.near(1, run.value / value, 1e-6)
      local X = -run:multiplier(cone):sym()
      assert.near(1, L:dot(X) / 4 / value, 1e-6)
      assert.is_true(X:eigenvalues():min() > -1e-6)
    end)
  end

  it("is proved empty", function()
    local L, X = laplacian(1, 150), peas.variable(150, "symmetric")
    local run = solve(fn.psd():at(X) + X:diagonal():equals(1) + X:dot(L):equals(4.5 * 150))
    assert.equal("infeasible", run.reason)
  end)
end)
