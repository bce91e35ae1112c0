-- PhaseLift recovers a complex signal, up to its phase, from the squared moduli of measurements.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local n, count = 12, 72
local signal = matrix.complex(matrix.randn(n, 1, 1), matrix.randn(n, 1, 2))
local A = matrix.complex(matrix.randn(count, n, 3), matrix.randn(count, n, 4))
local moduli = (A * signal):abs()

local X = peas.variable(n, "hermitian")
local intensities = (A * X * A:h()):diagonal():real()
local run = peas.solve(X:trace() + fn.psd():at(X) + intensities:equals(moduli:hadamard(moduli)))

local values, V = run.x:eigh()
local estimate = math.sqrt(values[n]) * V:slice(1, n, n, n)
local overlap = (estimate:h() * signal):abs()[1] / signal:dot(signal)
print(("the overlap with the signal is %.6f"):format(overlap))
return run, signal, estimate
