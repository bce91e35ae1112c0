-- The problems of the models' benchmarks. The real data lies in the folder PEAS_DATA.
local peas = require "peas"
local matrix = peas.matrix

local problems = {}

-- The path of a data file; without it, says so and returns nil.
function problems.file(name)
  local path = (os.getenv("PEAS_DATA") or "") .. "/" .. name
  local file <close> = io.open(path)
  if not file then
    print("  skipped: set PEAS_DATA to a folder that holds " .. name)
  end
  return file and path
end

-- Uniform entries in [-1, 1] under a unit diagonal.
function problems.invalid_correlation(n)
  local identity = matrix.eye(n)
  local G = 2 * matrix.rand(n, n, 1) - 1
  local below = matrix.zeros(n, n)
  for j = 1, n do
    for i = j + 1, n do
      below:set(i, j, G:get(i, j))
    end
  end
  return (below + below:t() + identity):sym()
end

-- The l1 trend filter of a random walk with the weight 50, and the walk.
function problems.trend_filter(n)
  local x, level = peas.variable(n), 7
  local y = matrix.randn(n, 1, 4):map(function(step)
    level = level + 0.01 * step
    return level
  end)
  return peas.fn.distance_sq(y):at(x) + peas.fn.l1(50):at(x:diff():diff()), y
end

-- Rank n/20, with gross errors in 5% of the cells.
function problems.corrupted(n)
  local L = matrix.randn(n, n // 20, 1) * matrix.randn(n // 20, n, 2)
  return L + matrix.rand(n, n, 3):greater(0.95):hadamard(100 * matrix.rand(n, n, 4) - 50)
end

-- Rank 5 with gross errors in 5% of the cells, and its part of low rank.
function problems.tall_corrupted(m, n)
  local L = matrix.randn(m, 5, 1) * matrix.randn(5, n, 2)
  local errors = 100 * matrix.rand(m, n, 4) - 50
  return L + matrix.rand(m, n, 3):greater(0.95):hadamard(errors), L
end

-- Samples of the chain whose precision has 1.25 on the diagonal and -0.5 beside it.
function problems.chain(n, samples)
  local precision = 1.25 * matrix.eye(n)
  for i = 2, n do
    precision:set(i, i - 1, -0.5):set(i - 1, i, -0.5)
  end
  return precision:chol():t():solve(matrix.randn(n, samples, 1)):t()
end

-- A disc and a bar on a ramp, with noise of deviation 0.1.
function problems.noisy_image(n)
  local image = 0.1 * matrix.randn(n, n, 1)
  for j = 1, n do
    for i = 1, n do
      local x, y = i / n, j / n
      local disc = (x - 0.4) ^ 2 + (y - 0.4) ^ 2 < 0.06 and 1 or 0
      local bar = x > 0.55 and x < 0.9 and y > 0.5 and y < 0.85 and 0.5 or 0
      image:set(i, j, image:get(i, j) + disc + bar + 0.3 * x)
    end
  end
  return image
end

-- Returns the seconds, the run, and the relative gap to the dual value of its multipliers.
function problems.denoise(image, options)
  local n, weight, began = image.rows, 0.1, peas.clock()
  local X = peas.variable(n, n)
  local down, across = peas.fn.l1(weight):at(X:diff(1)), peas.fn.l1(weight):at(X:diff(2))
  local run = peas.solve(peas.fn.distance_sq(image) + down + across, options)
  local seconds = peas.clock() - began
  assert(run.status == "converged", run.message)
  local D, U, V = matrix.eye(n):diff(1), run:multiplier(down), run:multiplier(across)
  local excess = math.max(U:abs():max() / weight, V:abs():max() / weight, 1)
  local pull = (D:t() * U + V * D) / excess
  local variation = run.x:diff(1):abs():sum() + run.x:diff(2):abs():sum()
  local value = (run.x - image):norm() ^ 2 / 2 + weight * variation
  return seconds, run, 1 - (pull:dot(image) - pull:dot(pull) / 2) / value
end

-- About `count` ratings of variance 1 and rank 10 in random cells, with noise of deviation 0.3.
function problems.ratings(m, n, count)
  local thin = require("peas.core").thin
  local function indices(size, seed)
    return (size * matrix.rand(count, 1, seed) + 1):map(math.floor)
  end
  local cells = matrix.sparse(m, n, indices(m, 11), indices(n, 12), 1)
  local left, right = matrix.randn(10, m, 14) / math.sqrt(10), matrix.randn(10, n, 15)
  local noise = 0.3 * matrix.randn(cells.count, 1, 13)
  return thin.observed(thin.residual(cells, noise, left, right), cells)
end

return problems
