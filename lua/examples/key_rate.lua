-- The key rate of the six-state protocol before error correction. Alice copies her bit into a
-- register, and the rate is the relative entropy of that state to its pinching on the register.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local error_rate = 0.05
local I = matrix.eye(2)
local X, Z = matrix.new { { 0, 1 }, { 1, 0 } }, matrix.diag { 1, -1 }
local Y = matrix.complex(0, 1) * X * Z
local zero, one = matrix.kron((I + Z) / 2, I), matrix.kron((I - Z) / 2, I)

local rho = peas.variable(4, "hermitian")
local copied = rho:kraus { matrix.block { zero, one } }
local pinched = copied:kraus {
  matrix.kron((I + Z) / 2, matrix.eye(4)),
  matrix.kron((I - Z) / 2, matrix.eye(4)),
}
local agreements = rho:measure { matrix.kron(X, X), -matrix.kron(Y, Y), matrix.kron(Z, Z) }

local run = peas.solve(
  fn.quantum_relative_entropy():at(copied, pinched) / math.log(2)
    + fn.spectraplex():at(rho)
    + agreements:equals(1 - 2 * error_rate)
)

print(("at least %.6f bits of key for each signal"):format(run.lower_bound))
return run, error_rate
