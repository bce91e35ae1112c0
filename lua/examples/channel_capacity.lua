-- The entanglement-assisted capacity of amplitude damping. It is the largest S(B|E) + S(B), where
-- an isometry takes the input to the output B and the environment E.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local damping = 0.3
local isometry =
  matrix.new { { 1, 0 }, { 0, math.sqrt(damping) }, { 0, math.sqrt(1 - damping) }, { 0, 0 } }

local rho = peas.variable(2, "hermitian")
local joint = rho:kraus { isometry }
local output, environment = joint:partial_trace({ 2, 2 }, 2), joint:partial_trace({ 2, 2 }, 1)
local conditional = fn.quantum_relative_entropy():at(joint, matrix.kron(matrix.eye(2), environment))
local run =
  peas.solve((conditional + fn.von_neumann():at(output)) / math.log(2) + fn.spectraplex():at(rho))

print(("the capacity is %.6f bits"):format(-run.value))
return run, damping
