-- The state of three qubits that best explains noisy means of some products of Pauli matrices.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local pauli = {
  matrix.eye(2),
  matrix.new { { 0, 1 }, { 1, 0 } },
  matrix.complex(0, { { 0, -1 }, { 1, 0 } }),
  matrix.diag { 1, -1 },
}
local psi = matrix.complex(matrix.randn(8, 1, 1), matrix.randn(8, 1, 2))
local truth = (psi * psi:h()):sym() / psi:dot(psi)

local observables = {}
for k = 1, 40 do
  local code = 11 * k % 64
  local last = matrix.kron(pauli[code // 4 % 4 + 1], pauli[code % 4 + 1])
  observables[k] = matrix.kron(pauli[code // 16 + 1], last)
end
local measured = truth:measure(observables) + 0.002 * matrix.randn(40, 1, 3)

local rho = peas.variable(8, "hermitian")
local run =
  peas.solve(fn.distance_sq(measured):at(rho:measure(observables)) + fn.spectraplex():at(rho))

print(("the fidelity with the true state is %.4f"):format(run.x:dot(truth)))
return run, truth, observables, measured
