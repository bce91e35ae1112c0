-- The closed-loop flow against SciPy's solve_ivp on the full matrix. Each side takes the loosest
-- rtol that reaches the accuracy. SciPy's implicit methods would factor a matrix of order 20,001.
local harness = require "spec.bench.harness"
local peas = require "peas"
local shell = require "spec.support.shell"
local matrix, fn = peas.matrix, peas.fn

local N, T_END = 100, 25
local f = (fn.neg_logdet() + fn.frobenius_sq(0.1)):envelope(1)
local start = matrix.randn(N, N, 1):sym()
local folder <close> = shell.folder()
start:write(folder("start.npy"))

local function flow(rtol)
  return peas.flow(
    f,
    start,
    { feedback = "velocity", p = 2, gamma = 2, times = { T_END }, rtol = rtol }
  )
end

-- The seconds, the error and the rtol.
local function ours(accuracy)
  local reference = matrix.read(folder("reference.npy"))
  for power = 4, 28 do
    local rtol = 10 ^ (-power / 2)
    local run = flow(rtol)
    local x_error = (run.x - reference:slice(1, N, 1, N)):norm()
    local y_error = (run.y - reference:slice(1, N, N + 1, 2 * N)):norm()
    local miss = math.sqrt(x_error ^ 2 + y_error ^ 2) / reference:norm()
    if miss <= accuracy then
      return harness.time(20, function()
        return flow(rtol)
      end), miss, run.iterations
    end
  end
  error("peas.flow misses the accuracy at every rtol")
end

harness.title(
  ("Closed-loop flow, envelope of (b), n = %d, t from 1 to %g: speed-up over solve_ivp"):format(
    N,
    T_END
  )
)
for _, accuracy in ipairs { 1e-6, 1e-9 } do
  for _, method in ipairs { "RK45", "DOP853" } do
    local theirs, their_error, _, calls = harness.peer(
      harness.python,
      "spec/bench/peers/flow.py",
      folder("start.npy"),
      T_END,
      accuracy,
      method,
      folder("reference.npy")
    )
    local seconds, our_error, steps = ours(accuracy)
    harness.report(
      ("%s, error at most %g"):format(method, accuracy),
      theirs / seconds,
      { at_least = 20 },
      ("%.1f ms (error %.1e, %d steps); SciPy %.0f ms (%.1e, %d calls)"):format(
        1e3 * seconds,
        our_error,
        steps,
        1e3 * theirs,
        their_error,
        calls
      )
    )
  end
end
