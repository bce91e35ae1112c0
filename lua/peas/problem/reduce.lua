--- The way from the terms of a problem to one plain function, and the way back for the multipliers.
--- A reduction replaces some terms by others with the same sum, and passes the rest on. For each
--- term that it replaces it leaves an inverse, which finds the multiplier from those of the others.
local absorb = require "peas.problem.absorb"
local core = require "peas.core"
local gather = require "peas.problem.gather"
local merge = require "peas.problem.merge"

---@class peas.Term g(e), whose multiplier is a subgradient of g at e
---@field g peas.Function
---@field e? peas.Expression without it, g applies to the first variable
---@field key? table stands for a term that the user wrote, also in its multiples
---@field text? string
---@field field? peas.Field in which e is the array of what the user wrote
---@field layer? peas.Layer e multiplied out, if it is small; every solve with the term uses it
---@field read? fun(u: peas.Matrix): any turns the multiplier of g into what the user sees
---@field direct? boolean e is a variable, and g may merge with the other functions of it
---@field apart? boolean it must not merge

---@alias peas.Inverse fun(solution: peas.Solution, term: peas.Term): peas.Matrix?
---@alias peas.Inverses table<peas.Term, peas.Inverse>
---@alias peas.Reduction fun(terms: peas.Term[], inverses: peas.Inverses, variables: table): table

--- Keeps every constraint from merging.
---@type peas.Reduction
local function isolate(terms, inverses, variables)
  local isolated = {}
  for i, term in ipairs(terms) do
    isolated[i] = { g = term.g, e = term.e or variables[1], key = term.key }
    isolated[i].apart = not term.g.finite
    inverses[term] = function(solution)
      return solution:multiplier(isolated[i])
    end
  end
  return isolated
end

--- Drops the semidefinite cone of a variable that a relative entropy keeps there anyway. Two cones
--- on one variable would fill the Newton system. The entropy's multiplier stands for both.
---@type peas.Reduction
local function drop_implied(terms, inverses)
  local implied, kept = {}, {}
  for _, term in ipairs(terms) do
    implied[term.e] = implied[term.e] or term.direct and term.g.dear_prox and term.g.cone
  end
  for _, term in ipairs(terms) do
    if implied[term.e] and term.g.cone and term.g.barrier_weight == 0 then
      inverses[term] = function()
        return 0 * core.eye(term.e.rows)
      end
    else
      kept[#kept + 1] = term
    end
  end
  return kept
end

---@param reductions peas.Reduction[] those before the terms merge
---@param terms peas.Term[]
---@param variables peas.Expression[]
---@return peas.Reduced
local function apply(reductions, terms, variables)
  local inverses = {}
  for _, reduction in ipairs(reductions) do
    terms = reduction(terms, inverses, variables)
  end
  ---@class peas.Reduced
  ---@field f peas.Function of the variable if there is one, and else of all one after another
  ---@field inverses peas.Inverses
  return { f = merge(terms, inverses, variables), inverses = inverses }
end

--- Bounds that exclude each other cannot merge. The constraints then stay apart, and a solve proves
--- the problem infeasible, as it does any other.
---@param terms peas.Term[]
---@param variables peas.Expression[]
---@return peas.Reduced
return function(terms, variables)
  local reduced = apply({ gather, absorb, drop_implied }, terms, variables)
  return reduced.f.empty and apply({ gather, isolate, absorb }, terms, variables) or reduced
end
