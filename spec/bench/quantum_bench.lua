-- Problems of quantum information at tol = 1e-8. QICS is not run: its values and its times were
-- recorded at its defaults on a like machine, so the shares of its time are only for orientation.
local harness = require "spec.bench.harness"
local peas = require "peas"
local problems = require "spec.bench.problems"
local fn, matrix = peas.fn, peas.matrix

local D, TOL = fn.quantum_relative_entropy(), 1e-8
-- The recorded values are good to about this.
local AGREEMENT = 3e-6

local function like(A, n)
  return peas.variable(n or A.rows, A.complex and "hermitian" or "symmetric")
end

local function nearest_correlation(C)
  local Y = like(C)
  return D:at(C, Y) + Y:diagonal():equals(1)
end

local function entanglement(C)
  local Y, d = like(C), math.tointeger(math.sqrt(C.rows))
  return D:at(C, Y) + Y:trace():equals(1) + fn.psd():at(Y:partial_transpose({ d, d }, 2))
end

local function rate_distortion(rho, distortion)
  local d = rho.rows
  local X = like(rho, d * d)
  return D:at(X, matrix.kron(matrix.eye(d), X:partial_trace({ d, d }, 1)))
    - fn.von_neumann()(rho)
    + X:partial_trace({ d, d }, 2):equals(rho)
    + X:dot(distortion):leq(0.5)
end

local function diamond_norm(J)
  local d = math.tointeger(math.sqrt(J.rows))
  local W, rho = like(J), like(J, d)
  local bounds = fn.psd():at(W) + fn.psd():at(matrix.kron(matrix.eye(d), rho) - W)
  return -2 * W:dot(J) + bounds + rho:trace():equals(1)
end

local CASES = {
  { "correlation_50", state = nearest_correlation, value = 0.8253488, recorded = 25 },
  { "state_6x6", state = entanglement, value = 0.0295658, recorded = 11 },
  { "state_5x5", state = entanglement, value = 0.0338356, recorded = 6.2 },
  { "source_8", "distortion_8", state = rate_distortion, value = 0.6920337, recorded = 6.1 },
  { "source_11", "distortion_11", state = rate_distortion, value = 0.9560313, recorded = 14 },
  { "choi_6", state = diamond_norm, value = -1.9243651, recorded = 1.7 },
}

local function report_value(run, value)
  local miss = run.status == "converged" and math.abs(run.value - value) or math.huge
  local detail = ("%s, %.8f"):format(run.status, run.value)
  harness.report("  distance from the recorded value", miss, { at_most = AGREEMENT }, detail)
end

harness.title "Quantum information: share of the time that was recorded for QICS"
local logs, count = 0, 0
for _, case in ipairs(CASES) do
  local data = {}
  for k, name in ipairs(case) do
    local path = problems.file("quantum/" .. name .. ".npy")
    data[k] = path and matrix.read(path):sym()
  end
  if #data == #case then
    local seconds, run = harness.time(3, function()
      return peas.solve(case.state(table.unpack(data)), { tol = TOL })
    end)
    local detail = ("%.2f s by %s; recorded %g s"):format(seconds, run.method, case.recorded)
    harness.report(case[1], seconds / case.recorded, { at_most = 1 / 2 }, detail)
    report_value(run, case.value)
    logs, count = logs + math.log(seconds / case.recorded), count + 1
  end
end
if count > 0 then
  harness.report("geometric mean", math.exp(logs / count), { at_most = 1 / 5 })
end

harness.title "The NPA hierarchy for the Bell inequality I3322: seconds"
for level, value in ipairs { -0.2509397, -0.2508756 } do
  local path = problems.file(("quantum/i3322_%d.dat-s"):format(level + 1))
  if path then
    local seconds, run = harness.time(3, function()
      return peas.models.sdp(path, { tol = TOL })
    end)
    harness.report("level " .. level + 1, seconds, {})
    report_value(run, value)
  end
end
