-- Super-resolution: a sum of a few complex waves, of any frequencies, from some of its samples. Its
-- atomic norm is a semidefinite program over a Hermitian Toeplitz matrix.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local n, frequencies, amplitudes = 24, { 0.123, 0.345, 0.789 }, matrix.new { 1, -2, 0.5 }
local times = matrix.zeros(n, 1)
for k = 1, n do
  times:set(k, 1, k - 1)
end
local phases = 2 * math.pi * times * matrix.new { frequencies }
local signal = matrix.complex(phases:map(math.cos), phases:map(math.sin)) * amplitudes
local seen = { 1, 2, 3, 5, 6, 8, 9, 12, 13, 15, 17, 18, 20, 22, 23, 24 }

local u, x, t = peas.variable(n, 1, "complex"), peas.variable(n, 1, "complex"), peas.variable(1)
local T = matrix.toeplitz(u)
local run = peas.solve(
  (u:slice(1, 1, 1, 1):real() + t) / 2
    + fn.psd():at(matrix.block { { T, x }, { x:h(), t } })
    + x:select(seen, { 1 }):equals(signal:select(seen, { 1 }))
)

local waves = run:at(T):sym():eigenvalues():greater(1e-4):sum()
print(("%d waves, with the atomic norm %.6f"):format(waves, run.value))
return run, signal, run.x[x], amplitudes
