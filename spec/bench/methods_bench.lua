-- The methods against each other, on SDPLIB at its default tolerance and on five sums to a duality
-- gap of 1e-8. --budget=480 is the time for all of it, and --only=theta,rpca chooses some problems.
local harness = require "spec.bench.harness"
local merged = require "peas.merged"
local peas = require "peas"
local problems = require "spec.bench.problems"
local sdp = require "peas.models.sdp"
local sdplib = require "spec.bench.sdplib"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models

local budget = assert(tonumber(harness.option "--budget" or 480), "--budget needs a number")
local deadline = peas.clock() + budget

-- "auto" runs first on every problem, for at most this long.
local AUTO_LIMIT = budget / 32
-- The other methods get a multiple of its time, as the budget allows, and never less than a moment.
local LEAST_MULTIPLE, MOST_MULTIPLE, LEAST_LIMIT = 1, 10, 0.1
-- A problem that "auto" has not solved counts as one of this many seconds.
local UNSOLVED_SECONDS = budget / 960
-- On a semidefinite program, the closed loop starts after this many iterations of ADMM, from this
-- multiple of its last step. The models scale their variables, and start from a fixed step.
local ADMM_ITERATIONS, STEP_OVER_ADMM, MODEL_STEP = 100, 30, 10

-- The paper's scale-free gradient rule.
local function rule(p)
  local options = { method = "peas", feedback = "residual", normalize = true, p = p }
  return { name = "p = " .. p, options = options, step = 1 }
end

-- With p = 2 the step is divided by √G.
local function doubling(state)
  return 4.0 ^ -state.k
end

-- `step` is the first step, as a multiple of the one above.
local methods = {
  { name = "auto", options = {} },
  { name = "ADMM", options = { method = "admm" } },
  { name = "interior", options = { method = "interior" } },
  { name = "fixed step", options = { method = "ppa" }, step = 1 },
  { name = "fixed step × 10", options = { method = "ppa" }, step = 10 },
  { name = "doubling", options = { method = "peas", feedback = doubling }, step = 1 },
  rule(1.5),
  rule(2),
  rule(4),
}

-- A problem's `solve(method, limit)` returns whether it is solved, and the decompositions.
local function program_problem(entry)
  local program = assert(require("peas.io.sdpa").read(entry.path, {}))
  local function solve(method, limit)
    local options, spent = merged(method.options, { max_seconds = limit }), 0
    if method.step then
      local first =
        sdp.solve(program, { method = "admm", max_iter = ADMM_ITERATIONS, max_seconds = limit })
      if first.status ~= "max_iter" then
        return sdplib.verdict(entry, first) == "solved", first.decompositions
      end
      options.start, spent = first, first.decompositions
      options.step = method.step * STEP_OVER_ADMM * first.trace.step[#first.trace.step]
      options.max_seconds = math.max(0, limit - first.seconds)
    end
    local run = sdp.solve(program, options)
    return sdplib.verdict(entry, run) == "solved", spent + run.decompositions
  end
  return { name = entry.name, solve = solve }
end

local function all_problems()
  local list = {}
  for _, entry in ipairs(sdplib.problems()) do
    list[#list + 1] = entry.optimum and program_problem(entry)
  end
  local function add(name, model, X, own)
    local function solve(method, limit)
      local step = method.step and method.step * MODEL_STEP
      local options = merged(own, method.options, { step = step, max_seconds = limit })
      local taken, run = pcall(model, X, options)
      assert(taken or run:find "does not fit into memory", run)
      return taken and run.status == "converged", run.decompositions
    end
    list[#list + 1] = X and sdplib.is_chosen(name) and { name = name, solve = solve } or nil
  end
  local stocks, jester =
    problems.file "covariance/stocks_452.csv", problems.file "ratings/jester_5000x100.csv"
  local samples = models.covariance(matrix.randn(5, 60, 1))
  add("glasso, stocks", models.glasso, stocks and matrix.read(stocks), { alpha = 0.1 })
  add("glasso, 5 samples", models.glasso, samples, { alpha = 0.001 })
  add("nearcorr, n = 500", models.nearest_correlation, problems.invalid_correlation(500), {})
  jester = jester and matrix.read(jester, { missing = true })
  add("complete, Jester", models.complete, jester, { mu = 100 })
  add("rpca, n = 500", models.robust_pca, problems.corrupted(500), {})
  return list
end

-- A short run that succeeds is timed again, since one such time is noisy.
local function measure(problem, method, limit)
  local solved, decompositions
  local function work()
    solved, decompositions = problem.solve(method, limit)
  end
  local seconds = harness.time(1, work)
  local outcome = { solved = solved, decompositions = decompositions, limit = limit }
  outcome.seconds = solved and seconds < LEAST_LIMIT and math.min(seconds, (harness.time(2, work)))
    or seconds
  problem[method.name] = outcome
end

local function weight(problem)
  return problem.auto.solved and problem.auto.seconds or UNSOLVED_SECONDS
end

-- Time that one problem leaves unused goes to those after it.
local function measure_others(list, index)
  local problem, left = list[index], 0
  for i = index, #list do
    left = left + (#methods - 1) * weight(list[i])
  end
  local multiple = math.min((deadline - peas.clock()) / left, MOST_MULTIPLE)
  local limit = math.max(math.max(multiple, LEAST_MULTIPLE) * weight(problem), LEAST_LIMIT)
  for i = 2, #methods do
    measure(problem, methods[i], limit)
  end
end

-- Prints the problem's row, and returns the time of "auto" over the best, if any method solved it.
local function print_row(problem)
  local best, cells = math.huge, { problem.name }
  for _, method in ipairs(methods) do
    local outcome = problem[method.name]
    best = outcome.solved and math.min(best, outcome.seconds) or best
  end
  for i, method in ipairs(methods) do
    local outcome = problem[method.name]
    local shown = outcome.seconds == best and "**%.2g** (%d)" or "%.2g (%d)"
    cells[i + 1] = outcome.solved and shown:format(outcome.seconds, outcome.decompositions)
      or outcome.seconds >= outcome.limit and ("> %.2g"):format(outcome.limit)
      or "–"
  end
  local ratio = best < math.huge and (problem.auto.solved and problem.auto.seconds / best or 1 / 0)
  cells[#cells + 1] = ratio and ("%.2f"):format(ratio) or "–"
  print("| " .. table.concat(cells, " | ") .. " |")
  io.stdout:flush()
  return ratio
end

-- A sweep over the measured times draws the profile. In a coroutine, it runs in this process.
local function draw_profile(list)
  local grid, by_name, out = { problem = {}, method = {} }, {}, shell.build .. "/methods"
  for i, problem in ipairs(list) do
    grid.problem[i], by_name[problem.name] = problem.name, problem
  end
  for i, method in ipairs(methods) do
    grid.method[i] = method.name
  end
  local sweep = peas.sweep {
    grid = grid,
    run = function(case)
      local outcome = by_name[case.problem][case.method]
      return { status = outcome.solved and "converged" or "stopped", seconds = outcome.seconds }
    end,
    report = { title = "The methods on sums", color = "method" },
  }
  coroutine.wrap(sweep.run)(sweep, { out = out, fresh = true })
  local drawn = out .. "/figures/profile.svg"
  local target = harness.option "--only" and drawn or "docs/profile.svg"
  shell.write(target, shell.read(drawn))
  print("  drew " .. target)
end

harness.title(
  "Seconds, and in brackets the decompositions. > marks a run that met its time limit, and – one"
    .. " that ended otherwise without the answer.\n"
)
local list, header, worst, within, compared = all_problems(), {}, { ratio = 0 }, 0, 0
for i, method in ipairs(methods) do
  header[i] = method.name
end
for _, problem in ipairs(list) do
  measure(problem, methods[1], AUTO_LIMIT)
end
print("| Problem | " .. table.concat(header, " | ") .. " | auto over the best |")
print(("|---"):rep(#methods + 2) .. "|")
for index, problem in ipairs(list) do
  measure_others(list, index)
  local ratio = print_row(problem)
  if ratio then
    compared, within = compared + 1, within + (ratio <= 1.5 and 1 or 0)
    worst = ratio > worst.ratio and { ratio = ratio, name = problem.name } or worst
  end
end
if compared > 0 then
  harness.title "Targets"
  harness.report(
    'the time of "auto" over the best, at worst',
    worst.ratio,
    { at_most = 1.5 },
    worst.name
  )
  harness.report('problems with "auto" within 1.5 of the best', within, { at_least = compared })
  draw_profile(list)
end
