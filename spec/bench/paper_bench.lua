-- The paper's 18 panels against NumPy, from the same starts and with the same five methods.
-- With --slow, also against a loop that decomposes at each prox, which takes minutes.
local grid = require "peas.results.grid"
local harness = require "spec.bench.harness"
local arrangement = require "peas.results.arrangement"
local peas = require "peas"
local shell = require "spec.support.shell"

local folder <close> = shell.folder()

local runs = 0
local command = harness.time(5, function()
  runs = runs + 1
  shell.check(("%s paper --no-report --out %s"):format(shell.peas, shell.quote(folder(runs))))
end)
local script = package.searchpath("peas.paper", package.path)
local solves = harness.time(5, function()
  local sweep = dofile(script)
  for _, case in ipairs(grid.cases(sweep.grid)) do
    sweep.run_case(case.parameters)
  end
end)

local figures = arrangement.groups(peas.results(folder(runs)), { "figure" })
for i, cases in ipairs(figures) do
  local start = peas.matrix.randn(cases[1].m, 100, 1)
  start = i == 1 and start:sym() or start
  start:write(folder(i .. ".npy"))
end

-- The peer's seconds, with one decomposition a figure. Its table of iterations must be ours.
local function peer(mode)
  local total = 0
  for i, cases in ipairs(figures) do
    for j, panel in ipairs(arrangement.groups(cases, { "objective" })) do
      local objective, start = (i == 1 and 0 or 6) + j - 1, folder(i .. ".npy")
      local answer =
        { harness.peer(harness.python, "spec/bench/peers/paper.py", mode, objective, start) }
      total = total + (j == 1 and answer[1] or 0) + answer[2]
      for k, case in ipairs(panel) do
        local ours, theirs = case.iterations_to_target or -1, answer[2 + k]
        assert(
          ours == theirs,
          ("%s: %d iterations, but %d in NumPy"):format(
            grid.describe(case.parameters),
            ours,
            theirs
          )
        )
      end
    end
  end
  return total
end

-- The peer's time is that of its loops alone, so the target is for ours. The command also starts
-- workers, and writes and reads 90 traces.
local function compare(label, theirs, least)
  local detail = "%.3g s against %.3g s"
  harness.report(label, theirs / solves, { at_least = least }, detail:format(solves, theirs))
  harness.report(
    "  the whole command, files included",
    theirs / command,
    {},
    detail:format(command, theirs)
  )
end

harness.title("The paper's 18 panels, without drawing: times faster than NumPy")
compare("a loop that decomposes once", math.min(peer("once"), peer("once")), 3)
if harness.flag("--slow") then
  compare("a loop that decomposes at each prox", peer("each"), 200)
else
  print("  skipped the loop that decomposes at each prox, which takes minutes (ARGS=--slow)")
end
