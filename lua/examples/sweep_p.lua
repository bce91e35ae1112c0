-- How the exponent p of the closed-loop step changes convergence, over three random starts.
-- Run it with: peas sweep sweep_p.lua --out sweep-p
local peas = require "peas"

local f = (peas.fn.neg_logdet() + peas.fn.nuclear(0.1)):envelope(1)

return peas.sweep {
  grid = { p = { 1, 1.5, 2, 3 }, feedback = { "velocity", "gradient" }, seed = { 1, 2, 3 } },
  run = function(case)
    local start = peas.matrix.randn(100, 100, case.seed):sym()
    return peas.solve(f, start, { method = "peas", p = case.p, feedback = case.feedback })
  end,
  report = { title = "The exponent p", panel = "feedback", color = "p" },
}
