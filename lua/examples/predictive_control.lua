-- Model predictive control of a cart with a bounded force. Each step plans ahead from the present
-- state and applies the first input. Only one term changes, so each solve starts from the last run.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local A, B, horizon = matrix.new { { 1, 0.5 }, { 0, 1 } }, matrix.new { 0.125, 0.5 }, 10
local X, U = peas.variable(2, horizon + 1), peas.variable(1, horizon)
local dynamics = X:slice(1, 2, 2, horizon + 1):equals(A * X:slice(1, 2, 1, horizon) + B * U)
local plan = fn.frobenius_sq():at(X) + fn.frobenius_sq():at(U) + fn.box(-1, 1):at(U) + dynamics

local states, inputs, run = { matrix.new { 5, 0 } }, {}, nil
for step = 1, 20 do
  run = peas.solve(plan + X:slice(1, 2, 1, 1):equals(states[step]), run)
  inputs[step] = run.x[U][1]
  states[step + 1] = A * states[step] + B * inputs[step]
end

print(("the cart ends %.1e from rest"):format(states[#states]:norm()))
return run, A, B, horizon, states, inputs
