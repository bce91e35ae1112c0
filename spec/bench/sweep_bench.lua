-- How sweeps scale with workers and with cases.
local harness = require "spec.bench.harness"
local peas = require "peas"
local shell = require "spec.support.shell"

local folder <close> = shell.folder()

-- The least seconds of the whole command, in a new folder each time, and its results.
local function sweep(count, body, flags)
  local script = shell.write(
    folder("sweep.lua"),
    ([[
      local peas, seeds = require "peas", {}
      for i = 1, %d do seeds[i] = i end
      return peas.sweep { grid = { seed = seeds }, run = function(case) %s end }]]):format(
      count,
      body
    )
  )
  local best, out = math.huge, shell.quote(folder("out"))
  for _ = 1, 3 do
    shell.check("rm -rf " .. out)
    local line = ("%s sweep %s --out %s %s"):format(shell.peas, shell.quote(script), out, flags)
    best = math.min(best, (harness.time(1, function()
      shell.check(line)
    end)))
  end
  return best, peas.results(folder("out"))
end

harness.title("Sweeps: the whole command, report included")

local SOLVE = [[
  local f = (peas.fn.neg_logdet() + peas.fn.nuclear(0.1)):envelope(1)
  local start = peas.matrix.randn(100, 100, case.seed):sym()
  return peas.solve(f, start, { method = "ppa", max_iter = 400, spectral = false })]]
-- Starting and reporting do not speed up with more workers, which shows in a short sweep.
for _, count in ipairs { 24, 96 } do
  local one = sweep(count, SOLVE, "--jobs 1 --threads 1")
  local two = sweep(count, SOLVE, "--jobs 2 --threads 1")
  local label = ("two workers against one, %d single-threaded solves"):format(count)
  harness.report(label, one / two, { at_least = 1.7 }, ("%.3g s against %.3g s"):format(two, one))
end

local TRIVIAL = [[
  local status <close> = io.open("/proc/self/status")
  return { value = case.seed, peak = tonumber(status:read("a"):match("VmHWM:%s*(%d+)")) / 1024 }]]
local function trivial(count)
  local seconds, results = sweep(count, TRIVIAL, "--jobs 2")
  local first, last = results[1000].peak, 0
  for _, case in ipairs(results) do
    last = math.max(last, case.peak)
  end
  return seconds, first, last
end
local small, large, first, last = trivial(1000), trivial(10000)
harness.report(
  "time of 10,000 trivial cases against 1,000",
  large / small,
  { at_most = 12 },
  ("%.3g s against %.3g s"):format(large, small)
)
harness.report(
  "a worker's peak memory at case 10,000 against case 1,000",
  last / first,
  { at_most = 1.1 },
  ("%.1f MB against %.1f MB"):format(last, first)
)
