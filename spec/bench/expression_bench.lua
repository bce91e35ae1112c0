-- What it costs to write a problem with variables and maps.
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local fn, matrix = peas.fn, peas.matrix

harness.title "The graphical lasso, n = 200: time with a variable, as a multiple of the plain sum"
local n = 200
local S = peas.models.covariance(matrix.randn(2 * n, n, 1))
local seconds = { math.huge, math.huge }
local statements = {
  function()
    return peas.solve(fn.neg_logdet() + fn.linear(S) + fn.l1(0.05), matrix.eye(n))
  end,
  function()
    local X = peas.variable(n, n, "symmetric")
    local f = fn.neg_logdet():at(X) + fn.linear(S):at(X) + fn.l1(0.05):at(X)
    return peas.solve(f, { [X] = matrix.eye(n) })
  end,
}
for _ = 1, 7 do
  for i, solve in ipairs(statements) do
    local taken, run = harness.time(1, solve)
    assert(run.status == "converged", run.message)
    seconds[i] = math.min(seconds[i], taken)
  end
end
local detail = ("%.3g s and %.3g s"):format(seconds[2], seconds[1])
harness.report("with a variable", seconds[2] / seconds[1], { at_most = 1.1 }, detail)

harness.title "Total variation of a noisy image, at tol = 1e-4"
local each = {}
for i, side in ipairs { 162, 512 } do
  local taken, run, gap = problems.denoise(problems.noisy_image(side), { tol = 1e-4 })
  each[i] = taken / run.iterations
  local label = ("%d x %d: relative duality gap"):format(side, side)
  harness.report(
    label,
    gap,
    { at_most = 1e-6 },
    ("%.3g s, %d iterations"):format(taken, run.iterations)
  )
end
harness.report("time of an iteration at ten times the pixels", each[2] / each[1], { at_most = 13 })
local bytes = harness.memory [[
  local problems = require "spec.bench.problems"
  local image = problems.noisy_image(512)
  collectgarbage()
  mark()
  problems.denoise(image, { tol = 1e-4 })]]
harness.report("512 x 512: peak memory in copies", 1 + bytes / (8 * 512 ^ 2), { at_most = 60 })

harness.title "Constraints in a loop"
-- A support vector machine on 4,000 samples.
local function machine(in_a_loop)
  local labels = 2 * matrix.rand(4000, 1, 2):greater(0.5) - 1
  local X = matrix.randn(4000, 2, 1) + labels * matrix.new { { 1, 0 } }
  local w, offset, slack = peas.variable(2), peas.variable(1), peas.variable(4000)
  local f = fn.frobenius_sq():at(w) + 10 * slack:sum() + slack:geq(0)
  for i = 1, in_a_loop and 4000 or 0 do
    f = f + (labels[i] * (X:slice(i, i, 1, 2) * w - offset) + slack[i]):geq(1)
  end
  return in_a_loop and f or f + ((X * w - offset):hadamard(labels) + slack):geq(1)
end
seconds = { math.huge, math.huge }
for _ = 1, 3 do
  for i = 1, 2 do
    local f = machine(i == 2)
    local taken, run = harness.time(1, function()
      return peas.solve(f)
    end)
    assert(run.status == "converged", run.message)
    seconds[i] = math.min(seconds[i], taken)
  end
end
detail = ("%.3g s and %.3g s"):format(seconds[2], seconds[1])
harness.report("solving 4,000 terms, over one", seconds[2] / seconds[1], { at_most = 2 }, detail)

local function chain(count)
  local x = peas.variable(count)
  local f = fn.frobenius_sq():at(x)
  for i = 2, count do
    f = f + (x[i - 1] + x[i]):geq(i % 7)
  end
  return f
end
-- Both sides are means over the same number of terms, since a best time would favour the short one.
local short = 0
for _ = 1, 10 do
  short = short + harness.time(1, function()
    return #chain(10000).variables
  end) / 10
end
local long, longest = harness.time(1, function()
  local f = chain(100000)
  return f.variables and f
end)
detail = ("%.3g s and %.3g s"):format(long, short)
harness.report("writing 100,000 terms, over 10,000", long / short, { at_most = 15 }, detail)
assert(peas.solve(longest).status == "converged")
