--- The last reduction: the functions of each variable merge as plain functions do, so that nothing
--- is lost by writing a problem with variables. Its inverse shares their subgradient out again.
local addition = require "peas.fn.addition"
local expression = require "peas.expression"
local node = require "peas.fn.node"
local shares = require "peas.problem.shares"

--- g(e) as a function of the problem's variables. That of the only one has a prox if its map is a
--- tight frame, and can then merge too.
---@param term peas.Term
---@param only? peas.Expression
---@return peas.Function
local function precomposed(term, only)
  local f = { inner = term.g, expression = term.e, argument = only, source = term }
  if only and term.g.has_prox and not term.apart then
    f.frame = expression.frame_bound(term.e)
  end
  return node.new("precomposition", f)
end

---@param terms peas.Term[]
---@param inverses peas.Inverses
---@param variables peas.Expression[]
---@return peas.Function
return function(terms, inverses, variables)
  local only = not variables[2] and variables[1] or nil
  local f, functions_of, mapped, merged_into = nil, {}, {}, {}

  --- What g has of the subgradient of the term of f that it merged into.
  local function share(solution, g)
    local i, v, addends = table.unpack(merged_into[g])
    local function on_variable(point)
      return type(point) == "table" and point[v] or point
    end
    -- A function of one term can be a sum on the spectrum, and its subgradient is that of them all.
    i = (f.terms or solution.proof) and i or nil
    local u = on_variable(solution:subgradient(i))
    if solution.proof or not u then
      return u and shares.of_proof(addends, u)[g]
    end
    local x = on_variable(solution:point(i))
    return shares.of_subgradient(addends, x, u, v.symmetric or f.symmetric)[g]
  end

  for _, v in ipairs(variables) do
    functions_of[v] = {}
  end
  for _, term in ipairs(terms) do
    local g = term.direct and term.g or precomposed(term, only)
    table.insert(functions_of[term.direct and term.e or only] or mapped, g)
    inverses[term] = function(solution)
      if term.direct then
        return share(solution, g)
      end
      -- A map that went into a prox leaves only the share Aᵀu, from which A Aᵀ = κ I gives u.
      local u, A = solution:behind_map(term), expression.linear_part(term.e)
      local pulled = not u and g.frame and share(solution, g)
      return pulled and expression.value(A, { [only] = pulled }) / g.frame or u
    end
  end
  local all = {}
  for _, v in ipairs(variables) do
    if functions_of[v][1] then
      local addends
      f, addends = addition.simplify(functions_of[v])
      for k, h in ipairs(f.terms or { f }) do
        all[#all + 1] = only and h or node.new("precomposition", { inner = h, expression = v })
        for _, g in ipairs(addends[k]) do
          merged_into[g] = { #all, v, addends[k] }
        end
      end
    end
  end
  table.move(mapped, 1, #mapped, #all + 1, all)
  f = only and f or node.new("sum", { terms = all, over = variables })
  return f
end
