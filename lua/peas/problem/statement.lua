--- States a function in the solver's form Σ gᵢ(Aᵢ x): every gᵢ is a simple function, which has
--- taken in the constant beside its map. c/bind/solve/problem.c reads the result.
local calculus = require "peas.fn.calculus"
local expression = require "peas.expression"
local merged = require "peas.merged"
local node = require "peas.fn.node"
require "peas.fn"

---@class peas.StatedTerm
---@field g peas.Function
---@field rows integer the shape of its argument
---@field cols integer
---@field variable? integer the variable that g acts on directly, or else:
---@field map? peas.MapDescription
---@field argument peas.Expression the variable, or the linear expression of the map
---@field factor? number the multiple of the variable that g has taken in
---@field of integer the place in f.terms of the term that it comes from
---@field source? peas.Term the problem's term that it comes from, if that kept its map
---@field key table what it is known by in another run

---@class peas.Statement
---@field unknowns peas.Expression[] for one variable, x is that; several stand one after another
---@field variables { rows: integer, cols: integer, symmetric: boolean }[] their shapes
---@field terms peas.StatedTerm[]

local statement = {}

---@param functions peas.Function[]
---@param variables peas.Expression[] the first is the argument of a function that has one
---@param unfold fun(f: peas.Function, e: peas.Expression, take: peas.Take)
---@return peas.Statement
local function state(functions, variables, unfold)
  local terms, shapes, places, offsets = {}, {}, {}, expression.offsets(variables)
  for k, v in ipairs(variables) do
    places[v], shapes[k] = k, { rows = v.rows, cols = v.cols, symmetric = v.symmetric }
  end
  for i, f in ipairs(functions) do
    unfold(f, variables[1], function(g, e, source)
      local term = { rows = e.rows, cols = e.cols, of = i, source = source }
      local constant, v, factor = e.constant, expression.identity_of(e)
      g = constant and calculus.move(g, 1, -constant) or g
      -- On a symmetric variable, only a function that keeps symmetry acts directly.
      if v and (g.transposable or not v.symmetric or v.rows == 1) then
        g = factor == 1 and g or calculus.move(g, factor, 0)
        term.variable, term.argument, term.factor = places[v], v, factor
      else
        term.map, term.argument = expression.lower(e, offsets), expression.linear_part(e)
      end
      term.g, term.key = g, source and source.key or term.argument
      table.insert(terms, term)
    end)
  end
  return { unknowns = variables, variables = shapes, terms = terms }
end

--- The sum of the functions, each as one term.
---@param functions peas.Function[]
---@param variables peas.Expression[]
---@return peas.Statement
function statement.whole(functions, variables)
  return state(functions, variables, function(f, e, take)
    take(f, e)
  end)
end

--- f with each of its terms unfolded into simple functions and their maps.
---@param f peas.Function
---@param variables peas.Expression[]
---@return peas.Statement
function statement.unfolded(f, variables)
  return state(f.terms or { f }, variables, node.unfold)
end

--- The prox of a sum is a solve of its statement.
function node.kinds.sum.describe(f, rows, cols)
  return statement.unfolded(f, f.over or { expression.variable(rows, cols) })
end

--- The loop's settings for a solve that serves another: "auto", without a trace.
---@param stated peas.Statement
---@param changes table
---@return peas.LoopSettings
function statement.settings(stated, changes)
  return merged({
    statement = stated,
    method = { kind = "auto" },
    equilibrate_rows = true,
    equilibrate_variables = true,
    convex = true,
    tol = 1e-10,
    max_iter = 1000,
    max_seconds = math.huge,
    began = 0,
    first_velocity = 1,
    columns = {},
  }, changes)
end

return statement
