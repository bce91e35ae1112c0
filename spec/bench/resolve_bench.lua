-- Sequences of problems, each solved from the run before it and from nothing.
local harness = require "spec.bench.harness"
local peas = require "peas"
local sequences = require "spec.support.sequences"

local cases = {
  { "lasso path, 500 x 200", sequences.lasso(500, 200, 50) },
  { "lasso path, 200 x 1000", sequences.lasso(200, 1000, 50) },
  { "control, 12 states, whole matrices", sequences.control(12, 4, 30, 200) },
  { "control, 12 states, a term for each stage", sequences.control(12, 4, 30, 200, true) },
  { "the same, with the stages written once", sequences.control(12, 4, 30, 200, true, true) },
  { "lasso path, 2000 x 500", sequences.lasso(2000, 500, 50) },
  { "lasso path, 100 x 3000", sequences.lasso(100, 3000, 50) },
  { "control, 20 states, 6 inputs, a horizon of 50", sequences.control(20, 6, 50, 200) },
}

-- The processor's time for writing and solving all problems, their iterations, and the answers.
local function measure(sequence, warm)
  collectgarbage()
  local began, iterations, answers = os.clock(), 0, {}
  sequence(function(problem, earlier, unknown)
    local run = peas.solve(problem, warm and earlier or nil)
    assert(run.status == "converged", run.status)
    iterations, answers[#answers + 1] = iterations + run.iterations, run:at(unknown)
    return run
  end)
  return os.clock() - began, iterations, answers
end

harness.title("Solving again: the time from the earlier run over the time from nothing")
for _, case in ipairs(cases) do
  if case[1]:find(harness.option("--only") or "") then
    local cold, cold_iterations, expected = measure(case[2], false)
    local warm, warm_iterations, answers = measure(case[2], true)
    local difference, size = 0, 0
    for k, answer in ipairs(answers) do
      difference = math.max(difference, (answer - expected[k]):norm())
      size = math.max(size, answer:norm())
    end
    local detail = "%.2f s of %.2f s, %d of %d iterations, answers differ by %.0e"
    detail = detail:format(warm, cold, warm_iterations, cold_iterations, difference / size)
    harness.report(case[1], warm / cold, { at_most = 0.333 }, detail)
  end
end
