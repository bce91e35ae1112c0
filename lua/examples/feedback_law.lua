-- A feedback law of one's own, G = f(y) − min f, beside the paper's two. Draws feedback_law.svg.
local peas = require "peas"
local matrix, fn = peas.matrix, peas.fn

local f = fn.schatten(8, 1 / 8) -- flat around its minimum, 0
local start = matrix.diag { 1, 0.7, 0.4 }
local laws = {
  { "velocity", "velocity" },
  { "gradient", "gradient" },
  {
    "value",
    function(state)
      return state.value
    end,
  },
}

local curves = {}
for i, law in ipairs(laws) do
  local run = peas.flow(f, start, { feedback = law[2], p = 2, gamma = 2, t_end = 1000 })
  print(("%s feedback: f falls like t^-%.2f"):format(law[1], peas.rate(run)))
  curves[i] = { label = law[1], run = run }
end
peas.plot(curves, { slopes = { -1.5 }, file = "feedback_law.svg" })
