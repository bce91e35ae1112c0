-- The diamond distance between a phase gate and the identity, by the semidefinite program of
-- Watrous. A Choi matrix has the output as its first system.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local angle = 0.7
local gate = matrix.diag(matrix.complex({ 1, math.cos(angle) }, { 0, math.sin(angle) }))
local entangled = matrix.new { 1, 0, 0, 1 }
local identity = entangled * entangled:t()
local choi = identity:kraus { matrix.kron(gate, matrix.eye(2)) } - identity

local W, rho = peas.variable(4, "hermitian"), peas.variable(2, "hermitian")
local bounds = fn.psd():at(W) + fn.psd():at(matrix.kron(matrix.eye(2), rho) - W)
local run = peas.solve(-2 * W:dot(choi) + bounds + rho:trace():equals(1))

print(("the diamond distance is %.6f"):format(-run.value))
return run, angle
