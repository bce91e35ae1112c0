-- In the plane, Su, Boyd and Candès's path swings across a narrow valley. The closed-loop path,
-- whose Hessian damping is implicit, follows the valley floor. Draws oscillations.svg.
local peas = require "peas"
local matrix, fn = peas.matrix, peas.fn

local f = fn.quadratic(matrix.diag { 0.2, 10 })
local start = matrix.new { 1, 1 }
local times = {}
for i = 0, 2000 do
  times[i + 1] = 1 + i / 100
end

local systems = {
  { label = "Su–Boyd–Candès", options = { system = "su_boyd_candes", alpha = 3 } },
  { label = "closed loop", options = { system = "closed_loop", p = 2, q = 2, gamma = 2 } },
}
local paths, values = {}, {}
for i, system in ipairs(systems) do
  system.options.times, system.options.path = times, true
  local run = peas.flow(f, start, system.options)
  local across, along, crossings = {}, {}, 0
  for j, x in ipairs(run.path.x) do
    along[j], across[j] = x[1], x[2]
    crossings = crossings + (j > 1 and x[2] * across[j - 1] < -1e-12 and 1 or 0)
  end
  print(("%s crosses the valley %d times: %s"):format(system.label, crossings, run.message))
  paths[i] = { label = system.label, x = along, y = across, dash = "solid" }
  values[i] = { label = system.label, run = run, dash = "solid" }
end

peas.plot.panels({
  { curves = paths, title = "Paths", xlabel = "x₁", ylabel = "x₂" },
  { curves = values, title = "Values", floor = 1e-10 },
}, { file = "oscillations.svg" })
