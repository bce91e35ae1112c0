-- The relative entropy of entanglement of a Werner state of two qubits. For those, the separable
-- states are the ones with a semidefinite partial transpose.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local weight = 0.8
local singlet = matrix.new { 0, 1, -1, 0 } / math.sqrt(2)
local antisymmetric = singlet * singlet:t()
local werner = weight * antisymmetric + (1 - weight) * (matrix.eye(4) - antisymmetric) / 3

local sigma = peas.variable(4, "hermitian")
local separable = sigma:trace():equals(1) + fn.psd():at(sigma:partial_transpose({ 2, 2 }, 2))
local run = peas.solve(fn.quantum_relative_entropy():at(werner, sigma) / math.log(2) + separable)

print(("%.6f bits of entanglement"):format(run.value))
return run, weight
