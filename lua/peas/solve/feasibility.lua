--- A ray along which the objective falls proves a problem unbounded only if it has a feasible
--- point.
local calculus = require "peas.fn.calculus"
local core = require "peas.core"
local merged = require "peas.merged"
local separable = require "peas.fn.kinds.separable"
local statement = require "peas.problem.statement"

--- Whether the terms' domains surely meet: no two constrain one variable, and none is behind a map.
---@param stated peas.Statement
---@return boolean
local function is_plainly_feasible(stated)
  local constrained = {}
  for _, term in ipairs(stated.terms) do
    if not term.g.finite then
      if term.map or constrained[term.variable] then
        return false
      end
      constrained[term.variable] = true
    end
  end
  return true
end

--- Looks for a feasible point after a run that found a ray, and corrects the result if there is
--- none.
---@param result peas.LoopResult
---@param settings peas.LoopSettings of that run
---@param start peas.Matrix
return function(result, settings, start)
  if is_plainly_feasible(settings.statement) then
    return
  end
  local domains = merged(settings.statement, { terms = {} })
  for i, term in ipairs(settings.statement.terms) do
    domains.terms[i] =
      merged(term, { g = term.g.finite and separable.new {} or calculus.domain(term.g) })
  end
  local limits = { max_seconds = settings.max_seconds, began = settings.began }
  local search = core.solve(statement.settings(domains, limits), start)
  result.decompositions = result.decompositions + search.decompositions
  if search.reason == "infeasible" then
    result.status, result.message = search.status, search.message
    result.reason, result.certificate = search.reason, search.certificate
  elseif search.status ~= "converged" then
    result.reason, result.certificate = nil, nil
    result.message = "the objective falls without end along a ray, but no feasible point was found"
  end
end
