-- The solver on data in raw units: 5,000 programs with planted outcomes, and two real tables.
local arguments = require "peas.arguments"
local harness = require "spec.bench.harness"
local peas = require "peas"
local planted = require "spec.solve.planted"
local problems = require "spec.bench.problems"
local fn, matrix = peas.fn, peas.matrix

local function report_planted(plant, count, method, target)
  local verdicts, classes = { right = 0, undecided = 0, wrong = 0 }, {}
  for seed = 1, count do
    local made = plant(seed)
    local options = { method = method }
    local run = made.start and peas.solve(made.f, made.start, options)
      or peas.solve(made.f, options)
    local verdict, name = planted.verdict(made, run), made.class .. ", " .. made.outcome
    local class = classes[name] or { count = 0, right = 0, iterations = 0 }
    class.count, class.iterations = class.count + 1, class.iterations + run.iterations
    class.right = class.right + (verdict == "right" and 1 or 0)
    classes[name], verdicts[verdict] = class, verdicts[verdict] + 1
  end
  for _, name in ipairs(arguments.keys(classes)) do
    local class = classes[name]
    local detail = ("%d programs, %.0f iterations on average"):format(
      class.count,
      class.iterations / class.count
    )
    harness.report(name .. ": per cent decided", 100 * class.right / class.count, {}, detail)
  end
  harness.report("wrong statuses or values", verdicts.wrong, { at_most = 0 })
  harness.report("undecided", verdicts.undecided, target)
end

for _, method in ipairs { "auto", "interior" } do
  harness.title("5000 programs with rows and columns rescaled by 1e-3 to 1e3, by " .. method)
  report_planted(planted.problem, 5000, method, { at_most = 0 })
end
harness.title "600 Lyapunov inequalities of wide range"
report_planted(planted.lyapunov, 600, "auto", {})

harness.title "Logistic regression with a ridge: time in raw units, as a multiple of standardised"
for _, name in ipairs { "breast_cancer", "wine" } do
  local path = problems.file("tables/" .. name .. ".csv")
  if path then
    local data = matrix.read(path)
    local raw, ones = data:slice(1, data.rows, 1, data.cols - 1), matrix.ones(data.rows, 1)
    local class = data:slice(1, data.rows, data.cols, data.cols)
    local deviations = peas.models.covariance(raw):diagonal():map(math.sqrt)
    local standard = (raw - ones * (ones:t() * raw / data.rows)):quotient(ones * deviations:t())
    local seconds, runs = {}, {}
    for i, A in ipairs { raw, standard } do
      local f = fn.logistic(A, class:greater((class:min()))) + fn.frobenius_sq(0.5)
      seconds[i], runs[i] = harness.time(15, function()
        return peas.solve(f, matrix.zeros(A.cols, 1))
      end)
      assert(runs[i].status == "converged", runs[i].message)
    end
    local detail = ("%.1f ms and %.1f ms, value %.8f"):format(
      1e3 * seconds[1],
      1e3 * seconds[2],
      runs[1].value
    )
    harness.report(name, seconds[1] / seconds[2], { at_most = 2 }, detail)
  end
end
