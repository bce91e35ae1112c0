--- What each addend of a merged term has of that term's multiplier.
local arguments = require "peas.arguments"
local core = require "peas.core"
local expression = require "peas.expression"
local separable = require "peas.fn.kinds.separable"
local statement = require "peas.problem.statement"

local shares = {}

--- The residuals that the solve for the shares aims at, and those that it must reach.
local AIM, NEEDED = 1e-12, 1e-9

--- Subgradients of the functions at x that add up to u, which is one of their sum. They are the
--- multipliers of the prox of that sum, unmerged, at the point that it sends to x.
---@param functions peas.Function[]
---@param x peas.Matrix
---@param u peas.Matrix
---@return peas.Matrix[]
local function share_out(functions, x, u)
  local step = x:norm() > 0 and u:norm() > 0 and x:norm() / u:norm() or 1
  local nearness = separable.new { curvature = 1 / step, centre = x + step * u }
  local terms = table.move(functions, 1, #functions, 2, { nearness })
  local stated = statement.whole(terms, { expression.variable(x.rows, x.cols) })
  local columns = { primal_residual = true, dual_residual = true }
  local settings = statement.settings(stated, { tol = AIM, keep_pairs = true, columns = columns })
  local result = core.solve(settings, x)
  local trace = result.trace
  local residual = math.max(table.remove(trace.primal_residual), table.remove(trace.dual_residual))
  local reached = result.status == "converged" or residual <= NEEDED
  if not reached then
    local format = "multiplier: %s and %s merged, and their multipliers cannot be told apart: %s"
    arguments.fail(format, functions[1], functions[2], result.message)
  end
  return table.move(result.multipliers, 2, #terms, 1, {})
end

--- The shares of the subgradient u at x. A smooth addend has its gradient, and others the rest.
---@param addends peas.Function[]
---@param x peas.Matrix
---@param u peas.Matrix
---@param symmetric boolean
---@return table<peas.Function, peas.Matrix>
function shares.of_subgradient(addends, x, u, symmetric)
  local own, rough = {}, {}
  for i, g in ipairs(addends) do
    if g.smooth and (#rough > 0 or i < #addends) then
      own[g] = symmetric and g:grad(x):sym() or g:grad(x)
      u = u - own[g]
    else
      rough[#rough + 1] = g
    end
  end
  for i, share in ipairs(rough[2] and share_out(rough, x, u) or { u }) do
    own[rough[i]] = share
  end
  return own
end

--- In a proof of infeasibility, the first constraint of a merged term speaks for all.
---@param addends peas.Function[]
---@param y peas.Matrix
---@return table<peas.Function, peas.Matrix>
function shares.of_proof(addends, y)
  local own, given = {}, false
  for _, g in ipairs(addends) do
    own[g], given = (given or g.finite) and 0 * y or y, given or not g.finite
  end
  return own
end

return shares
