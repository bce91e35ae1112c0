--- The way back: what the solver's arrays say of the terms that were stated, and through the
--- inverses of the reductions, of those that the user wrote.
local arrays = require "peas.matrix.arrays"
local core = require "peas.core"
local expression = require "peas.expression"
local node = require "peas.fn.node"
local points = require "peas.problem.point"

--- Without i, its methods speak of all of the plain function f, and else of f.terms[i].
---@class peas.Solution
---@field statement peas.Statement of f
---@field look peas.Look
---@field rebuild fun(x: peas.Matrix): peas.Matrix from the solver's variable to the argument of f
---@field inverses? peas.Inverses if f comes from a problem
---@field proof? boolean the multipliers are a proof of infeasibility
local Solution = {}
Solution.__index = Solution

local indices, known_entries =
  setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })

--- The places of the stated terms that come from f.terms[i], or from a term of the problem.
---@param origin? integer|peas.Term without it, of them all
---@return integer[]
function Solution:places(origin)
  local index = indices[self.statement]
  if not index then
    index = {}
    for place, term in ipairs(self.statement.terms) do
      for _, key in ipairs { "all", term.of, term.source } do
        index[key] = index[key] or {}
        table.insert(index[key], place)
      end
    end
    indices[self.statement] = index
  end
  return index[origin or "all"] or {}
end

--- The last point. What has a map, or was taken apart, has no other than the iterate.
---@param i? integer
---@return peas.Point?
function Solution:point(i)
  local found, own = false, nil
  for _, place in ipairs(self:places(i)) do
    local point = self.look("point", place)
    own, found = not found and self.statement.terms[place].variable and point, point ~= nil
  end
  if own or not found then
    return own and self.rebuild(own) or nil
  end
  return points.unpack(self.statement.unknowns, self.rebuild(self.look("y")))
end

--- The subgradient there: Σ Aᵀu over the stated terms that come from it.
---@param i? integer
---@return peas.Point?
function Solution:subgradient(i)
  local totals, unknowns = {}, self.statement.unknowns
  for _, place in ipairs(self:places(i)) do
    local term = self.statement.terms[place]
    local u, e = self.look("multiplier", place), term.argument
    for v, part in pairs(u and (term.map and expression.adjoint(e, u) or { [e] = u }) or {}) do
      totals[v] = totals[v] and totals[v] + part or part
    end
  end
  return next(totals) and (unknowns[2] and totals or self.rebuild(totals[unknowns[1]]))
end

--- The multiplier of a term g(e) that kept its map: Σ Bᵀu, where g unfolds into Σ h(B ·).
---@param source peas.Term
---@return peas.Matrix?
function Solution:behind_map(source)
  local w, maps, total = expression.variable(source.e.rows, source.e.cols), {}, nil
  node.unfold(source.g, w, function(_, B)
    maps[#maps + 1] = B
  end)
  for _, place in ipairs(self:places(source)) do
    local term, u = self.statement.terms[place], maps[1] and self.look("multiplier", place)
    if u then
      u = expression.adjoint(table.remove(maps, 1), u / (term.factor or 1))[w]
      total = total and total + u or u
    end
  end
  return total and core.mark_symmetric(total)
end

--- The multiplier of a term that the user wrote, or that a reduction made.
---@param term peas.Term
---@return peas.Matrix?
function Solution:multiplier(term)
  local u = self.inverses[term](self, term)
  return u and term.read and term.read(u) or arrays.matrix(u, term.field, true)
end

--- The same as a vector that must not be changed. It is found once, for all who read parts of it.
---@param term peas.Term
---@return peas.Matrix?
function Solution:entries(term)
  local known = known_entries[self.look] or {}
  known_entries[self.look] = known
  if not known[term] then
    local u = self:multiplier(term)
    known[term] = u and u:reshape(u.rows * u.cols, 1)
  end
  return known[term]
end

return Solution
