-- The interior-point method's problems at tol = 1e-7: public linear and quadratic programs with 5
-- seconds each, a trend filter and two designs. peas's times include stating the problem.
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local programs = require "spec.bench.programs"
local shell = require "spec.support.shell"
local fn, matrix = peas.fn, peas.matrix

local folder <close> = shell.folder()

local function peer(...)
  return harness.peer(harness.python, "spec/bench/peers/programs.py", ...)
end

local function timed(repeats, state, options)
  return harness.time(repeats, function()
    return peas.solve(state(), options or { tol = 1e-7, max_seconds = 5 })
  end)
end

local function report_set(set, label, target)
  local count, right, wrong, others, logs = 0, 0, 0, {}, 0
  for _, program in ipairs(programs.list()) do
    if program.set == set then
      local is_read, seconds, run = pcall(timed, set == "lp" and 3 or 1, programs.read(program))
      local verdict = is_read and programs.verdict(program, run) or "refused"
      count, wrong = count + 1, wrong + (verdict == "wrong" and 1 or 0)
      right = right + (verdict == "right" and 1 or 0)
      others[#others + 1] = verdict ~= "right" and program.name .. " " .. verdict or nil
      if set == "lp" then
        logs = logs + math.log(peer("highs", programs.folder .. program.name) / seconds)
      end
    end
  end
  harness.report(label:format(count), right, { at_least = target }, table.concat(others, ", "))
  harness.report("  wrong claims", wrong, { at_most = 0 })
  if set == "lp" then
    local speedup = math.exp(logs / count)
    harness.report("  times faster than highs-ipm, geometric mean", speedup, { at_least = 1 })
  end
end

local function compare(label, target, seconds, run, peer_seconds, peer_value)
  assert(run.status == "converged", run.message)
  assert(math.abs(run.value / peer_value - 1) < 1e-5, "the peer has another minimum")
  local detail = ("%.3g s; peer %.3g s"):format(seconds, peer_seconds)
  harness.report(label, peer_seconds / seconds, { at_least = target }, detail)
end

harness.title "Linear and quadratic programs"
if problems.file "programs/optima.tsv" then
  report_set("qp", "quadratic programs solved, of %d", 62)
  report_set("lp", "linear programs solved, of %d", 44)
  report_set("infeasible", "infeasible programs proved so, of %d", 12)
end

harness.title "An l1 trend filter, at the default tol"
local measured = {}
for i, n in ipairs { 10000, 100000 } do
  local seconds, run = timed(3, function()
    return problems.trend_filter(n)
  end, {})
  assert(run.status == "converged", run.message)
  local bytes = harness.memory(([[
    local f = require("spec.bench.problems").trend_filter(%d)
    collectgarbage()
    mark()
    require("peas").solve(f)]]):format(n))
  measured[i] = { seconds = seconds, run = run, bytes = bytes }
end
local short, long = table.unpack(measured)
select(2, problems.trend_filter(10000)):write(folder "y.npy")
local label = "10,000 points: times faster than cvxopt's qp"
compare(label, 3, short.seconds, short.run, peer("trend", folder "y.npy", 50))
label = "  than qp on the dual, derived by hand"
compare(label, nil, short.seconds, short.run, peer("dual", folder "y.npy", 50))
harness.report("ten times the points: time", long.seconds / short.seconds, { at_most = 15 })
harness.report("ten times the points: memory", long.bytes / short.bytes, { at_most = 15 })

harness.title "D-optimal designs: times faster than a plain primal-dual method in NumPy"
local powers = matrix.zeros(201, 9)
for i = 1, powers.rows do
  for j = 1, powers.cols do
    powers:set(i, j, ((i - 101) / 100) ^ (j - 1))
  end
end
for _, A in ipairs { powers, matrix.randn(1000, 50, 1) } do
  local seconds, run = timed(3, function()
    local w = peas.variable(A.rows)
    return fn.neg_logdet():at(A:t() * matrix.diag(w) * A) + fn.simplex():at(w)
  end)
  A:write(folder "A.npy")
  compare(
    ("%d points, %d parameters"):format(A.rows, A.cols),
    1,
    seconds,
    run,
    peer("design", folder "A.npy")
  )
end
