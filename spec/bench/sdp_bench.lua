-- SDPLIB with default options, against its table of optima and against CSDP. Both times include
-- reading the file. --limit=20 is peas's time for a problem, and --only=theta,mcp250 chooses some.
local harness = require "spec.bench.harness"
local peas = require "peas"
local sdpa = require "peas.io.sdpa"
local sdplib = require "spec.bench.sdplib"
local shell = require "spec.support.shell"

local limit = assert(tonumber(harness.option "--limit" or 20), "--limit needs a number")
-- CSDP is the slower side on the largest problems, where its whole time is the figure.
local CSDP_LIMIT = math.max(300, limit)
-- CSDP's primal problem is SDPLIB's dual.
local CSDP_REASONS = { "unbounded", "infeasible" }
-- Below this many entries, the pages of the process outweigh the blocks.
local LEAST_ENTRIES = 200 * 200
-- A shorter time of CSDP is mostly that of starting a process.
local LEAST_SECONDS = 0.05
-- These families have no interior. A run may stall on them, this near to CSDP's value.
local NEAR = { hinf = 0.03, qap = 1e-4 }

local function csdp(problem)
  local folder <close> = shell.folder() -- CSDP would read a file param.csdp where it runs
  local path = problem.path:find("^/") and problem.path or os.getenv("PWD") .. "/" .. problem.path
  local line = ("cd %s && exec timeout %g csdp %s"):format(
    shell.quote(folder.path),
    CSDP_LIMIT,
    shell.quote(path)
  )
  return sdplib.time(function()
    local output, status = shell.run(line)
    assert(status ~= 127, "csdp is missing; on Debian it is in coinor-csdp")
    return {
      status = status == 0 and "converged" or "failed",
      reason = CSDP_REASONS[status],
      value = tonumber(output:match("Dual objective value: (%S+)") or ""),
    }
  end)
end

local function compare(problem)
  local seconds, run = sdplib.time(function()
    return peas.models.sdp(problem.path, { max_seconds = limit })
  end)
  local peer_seconds, peer = csdp(problem)
  problem.verdict, problem.speedup = sdplib.verdict(problem, run), peer_seconds / seconds
  local near = NEAR[problem.name:match "^%a+"]
  problem.peer_seconds = peer_seconds
  problem.settled = problem.verdict == "solved"
    or near and run.status == "stalled" and math.abs(run.value / peer.value - 1) <= near
  local function error_of(result)
    return problem.optimum
        and result.value
        and ("%.0e"):format(math.abs(result.value / problem.optimum - 1))
      or result.reason
      or "–"
  end
  print(
    ("| %s | %s | %.9g | %s | %d | %.3f | %s | %s | %.3f | %.3g |"):format(
      problem.name,
      problem.verdict == "unsolved" and run.status or problem.verdict,
      run.value,
      error_of(run),
      run.decompositions,
      seconds,
      sdplib.verdict(problem, peer),
      error_of(peer),
      peer_seconds,
      problem.speedup
    )
  )
  io.stdout:flush()
end

-- The problems whose names match one of the patterns, and how many of them have the verdict.
local function among(list, patterns, verdict)
  local chosen, count = {}, 0
  for _, problem in ipairs(list) do
    for _, pattern in ipairs(patterns) do
      if problem.name:find(pattern) then
        chosen[#chosen + 1], count = problem, count + (problem.verdict == verdict and 1 or 0)
      end
    end
  end
  return chosen, count
end

local function report_counts(list)
  local settled = 0
  for _, problem in ipairs(list) do
    settled = settled + (problem.settled and 1 or 0)
  end
  local _, solved = among(list, { "" }, "solved")
  local _, wrong = among(list, { "" }, "WRONG")
  harness.report(("solved, of %d"):format(#list), solved, {})
  harness.report("solved, or without interior and near CSDP's value", settled, { at_least = #list })
  harness.report("wrong claims", wrong, { at_most = 0 })
end

-- A problem that is not settled misses its target, however soon the run ended.
local function report_speed(list)
  local function report_mean(label, chosen, target)
    local logs, slowest = 0, chosen[1]
    for _, problem in ipairs(chosen) do
      logs = logs + math.log(problem.speedup)
      slowest = problem.speedup < slowest.speedup and problem or slowest
    end
    if slowest then
      label = ("%s: times faster than CSDP"):format(label)
      harness.report(label, math.exp(logs / #chosen), { at_least = target }, "geometric mean")
      harness.report("  at worst", slowest.speedup, { at_least = 0.5 }, slowest.name)
    end
  end
  local timed = {}
  for _, problem in ipairs(list) do
    problem.speedup = problem.settled and problem.speedup or 0
    timed[#timed + 1] = problem.peer_seconds > LEAST_SECONDS and problem or nil
  end
  report_mean(("the %d that take CSDP over 50 ms"):format(#timed), timed, 1.5)
  report_mean("theta4 to theta6", (among(list, { "^theta[456]$" })), 12)
  for _, problem in ipairs((among(list, { "G%d" }))) do
    harness.report(problem.name .. ": times faster than CSDP", problem.speedup, { at_least = 3 })
  end
end

-- The data is the file and 16 bytes for each stored entry. The factor is allowed for whether or not
-- the run made one, so the whole peak is printed too.
local function report_memory(problem)
  local program = assert(sdpa.read(problem.path, {}))
  local entries, data = 0, #shell.read(problem.path)
  for _, cone in ipairs(program.cones) do
    entries, data = entries + cone.map.cols, data + 16 * (cone.map.count + cone.cost.count)
  end
  if entries < LEAST_ENTRIES then
    return
  end
  local peak = harness.memory(([[
    local peas = require "peas"
    local solve, A = peas.models.sdp, peas.matrix.randn(%d, %d, 1)
    A = (A * A):norm() -- OpenBLAS takes its own buffers
    collectgarbage()
    mark()
    solve(%q, { max_seconds = %g })]]):format(200, 200, problem.path, limit))
  local copy, factor = 8 * entries, 8 * program.c.rows ^ 2
  harness.report(
    problem.name .. ": copies of the blocks beyond data and factor",
    math.max(0, peak - data - factor) / copy,
    { at_most = 30 },
    ("the peak is %.1f copies, the data %.1f, a factor %.1f"):format(
      peak / copy,
      data / copy,
      factor / copy
    )
  )
end

harness.title(("SDPLIB, with %g seconds a problem. %s\n"):format(limit, sdplib.rule))
local list = sdplib.problems()
if list[1] then
  print(
    "| Problem | peas | Value | Error | Decompositions | Seconds | "
      .. "CSDP | Error | Seconds | Times faster |"
  )
  print(("|---"):rep(10) .. "|")
  for _, problem in ipairs(list) do
    compare(problem)
  end
  harness.title "Targets"
  report_counts(list)
  report_speed(list)
  for _, problem in ipairs(list) do
    report_memory(problem)
  end
end
