-- The H∞ norm of the system ẋ = A x + B u, y = C x, by the bounded real lemma. It is the largest
-- gain at any frequency, here of a resonator with the transfer function 1/(s² + 2ζs + 1).
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local damping = 0.1
local A = matrix.new { { 0, 1 }, { -1, -2 * damping } }
local B, C = matrix.new { 0, 1 }, matrix.new { { 1, 0 } }

local P, gain = peas.variable(2, "symmetric"), peas.variable(1)
local lemma = matrix.block {
  { A:t() * P + P * A, P * B, C:t() },
  { B:t() * P, -gain, 0 },
  { C, 0, -gain },
}
local run = peas.solve(gain + fn.psd():at(P) + fn.psd():at(-lemma))

print(("the largest gain is %.6f"):format(run.value))
return run, damping
