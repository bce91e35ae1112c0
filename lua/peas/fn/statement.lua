--- States a function in the solver's form Σ gᵢ(Aᵢ x): every gᵢ is a simple function, which has
--- taken in the constant beside its map. c/bind/solve/problem.c reads the result.
local calculus = require "peas.fn.calculus"
local expression = require "peas.expression"
local merged = require "peas.merged"
local node = require "peas.fn.node"

---@class peas.StatedTerm
---@field g peas.Function
---@field rows integer the shape of its argument
---@field cols integer
---@field variable? integer the variable that g acts on directly, or else:
---@field map? peas.MapDescription
---@field argument peas.Expression the variable, or the linear expression of the map
---@field of integer the place in f.terms of the term that it is part of
---@field part? peas.Part the user's term, if that stayed behind its map
---@field factor? number the multiple of the variable that g has taken in

---@class peas.Statement
---@field unknowns peas.Expression[] for one variable, x is that; several stand one after another
---@field variables { rows: integer, cols: integer, symmetric: boolean }[] their shapes
---@field offsets table<peas.Expression, integer>
---@field places table<peas.Expression, integer> in `unknowns`
---@field terms peas.StatedTerm[]

local statement = {}

--- A statement without terms.
---@param variables peas.Expression[]
---@return peas.Statement
function statement.over(variables)
  local stated, size =
    { variables = {}, unknowns = variables, offsets = {}, places = {}, terms = {} }, 0
  for k, v in ipairs(variables) do
    stated.variables[k] = { rows = v.rows, cols = v.cols, symmetric = v.symmetric }
    stated.offsets[v], stated.places[v], size = size, k, size + v.rows * v.cols
  end
  return stated
end

--- Adds the term g(e). On a symmetric variable, only a function that keeps symmetry acts directly.
---@param stated peas.Statement
---@param g peas.Function
---@param e peas.Expression
---@param of integer
---@param part? peas.Part
function statement.add(stated, g, e, of, part)
  local constant, v, factor = e.constant, expression.identity_of(e)
  local term = {
    g = g,
    rows = e.rows,
    cols = e.cols,
    argument = expression.linear_part(e),
    of = of,
    part = part,
  }
  term.g = constant and calculus.move(g, 1, -constant) or g
  if v and (term.g.transposable or not v.symmetric or v.rows == 1) then
    term.g = factor == 1 and term.g or calculus.move(term.g, factor, 0)
    term.variable, term.argument, term.factor = stated.places[v], v, factor
  else
    term.map = expression.lower(e, stated.offsets)
  end
  stated.terms[#stated.terms + 1] = term
end

--- f with each of its terms unfolded.
---@param f peas.Function
---@param variables peas.Expression[] the first is the argument of f, if it has one
---@return peas.Statement
function statement.new(f, variables)
  local stated = statement.over(variables)
  for i, term in ipairs(f.terms or { f }) do
    node.unfold(term, variables[1], function(g, e, part)
      statement.add(stated, g, e, i, part)
    end)
  end
  return stated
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
