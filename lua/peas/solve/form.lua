--- A function and a start in the solver's form, and the way back from the solver's arrays to what
--- the user stated.
local arrays = require "peas.matrix.arrays"
local core = require "peas.core"
local expression = require "peas.expression"
local points = require "peas.problem.point"
local methods = require "peas.solve.methods"
local node = require "peas.fn.node"
local problems = require "peas.problem"
local Solution = require "peas.problem.solution"
local spectrum = require "peas.spectrum"
local statement = require "peas.problem.statement"

---@class peas.Form
---@field f peas.Function what the loop runs on: the user's function, or that of its spectrum
---@field problem? peas.Problem if the user's function has variables
---@field single boolean f is one term, which runs on its own prox and ends by the paper's tests
---@field splits boolean every term of the statement has a prox
---@field statement peas.Statement
---@field start peas.Matrix
---@field field? peas.Field of a start that is complex
---@field space? peas.Spectrum
---@field symmetric boolean the answer gets the symmetric type if it is symmetric
local Form = { __name = "peas.Form" }
Form.__index = Form

local form = {}

--- One term is left whole, unless its data has units that "auto" can mend, or it has no prox as a
--- whole.
---@param f peas.Function
---@param v peas.Expression
---@param options table
---@return boolean
local function is_single(f, v, options)
  if
    f.terms
    or options.method == "interior"
    or f.unfolds and not f.has_prox
    or v.symmetric and not f.transposable and v.rows > 1
  then
    return false
  end
  local automatic = (options.method or "auto") == "auto" and not methods.is_tuned(options)
  local core_term = f.kind == "tilt" and f.inner or f
  local has_units = f.unfolds and not core_term.frame
    or f.curvature == 0 and core_term.barrier_weight
  return not (automatic and options.equilibrate ~= false and has_units)
end

---@param f peas.Function
---@param start peas.Start
---@param options table
---@param problem? peas.Problem which f is the plain function of
---@return peas.Form
function form.new(f, start, options, problem)
  local X = start.matrix
  local calls_lua = f.scripted
    or options.on_iteration
    or options.gap
    or type(options.feedback) == "function"
  local space = options.spectral ~= false
      and options.method ~= "interior"
      and spectrum.find(f, X, start.spectrum, calls_lua)
    or nil
  local self = { problem = problem, space = space, symmetric = f.symmetric or X.symmetric }
  self.field = start.field
  self.f, self.start = space and space:reduce(f) or f, space and space.coordinates or X
  local variables = problem and not space and problem.unknowns
    or { expression.variable(self.start.rows, self.start.cols) }
  self.single, self.splits = is_single(self.f, variables[1], options), node.splits(self.f)
  self.statement = self.single and statement.whole({ self.f }, variables)
    or statement.unfolded(self.f, variables)
  return setmetatable(self, Form)
end

--- How the user knows the function that a stated term comes from.
---@param term peas.StatedTerm
---@return string
function Form:term_text(term)
  local f = self.f.terms and self.f.terms[term.of] or self.f
  f = term.source and term.source.g or f.kind == "precomposition" and f.inner or f
  return tostring(f.formula:find("^f%(") and (self.problem or self.f) or f)
end

--- What a matrix on the solver's variable means to the user.
---@param x peas.Matrix
---@return peas.Matrix
function Form:rebuild(x)
  x = self.space and self.space:rebuild(x) or x
  return self.symmetric and core.mark_symmetric(x) or x
end

--- The user's matrices for a point of arrays.
---@param point? peas.Point
---@return peas.Point?
function Form:shown(point)
  return self.problem and points.shown(self.problem.unknowns, point)
    or arrays.matrix(point, self.field)
end

--- What the user sees of an array of all the solver's variables.
---@param x peas.Matrix
---@return peas.Point
function Form:answer(x)
  x = self:rebuild(x)
  return self:shown(self.problem and points.unpack(self.problem.unknowns, x) or x)
end

--- The value of an expression at a point that `answer` gave.
---@param e any
---@param point peas.Point
---@return peas.Matrix
function Form:at(e, point)
  return points.at(self.problem and self.problem.unknowns or {}, point, e)
end

--- What the arrays behind `look` say of the terms; with `proof`, of a proof of infeasibility.
---@param look peas.Look
---@param proof? boolean
---@return peas.Solution
function Form:solution(look, proof)
  local solution = { statement = self.statement, look = look, proof = proof }
  solution.inverses = self.problem and problems.reduced(self.problem).inverses
  function solution.rebuild(x)
    return self:rebuild(x)
  end
  return setmetatable(solution, Solution)
end

-- The last point there of f.terms[i], and its subgradient.
for _, name in ipairs { "point", "subgradient" } do
  Form[name] = function(self, i, look)
    return self:shown(Solution[name](self:solution(look), i))
  end
end

--- The multiplier there of a term as the user wrote it.
---@param term any
---@param look peas.Look
---@param proof? boolean
---@return peas.Matrix?
function Form:multiplier(term, look, proof)
  return self:solution(look, proof):multiplier(problems.find(self.problem, term))
end

return form
