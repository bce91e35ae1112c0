--- Flows of a problem that is written with a variable.
local arguments = require "peas.arguments"
local expression = require "peas.expression"
local points = require "peas.problem.point"
local node = require "peas.fn.node"
local problem = require "peas.problem"
local run = require "peas.run"
local spectrum = require "peas.spectrum"

local variables = {}

--- The plain function of a problem in one variable, and the start as its array.
---@param f peas.Problem
---@param start peas.Point|peas.Spectrum
---@return peas.Function
---@return peas.Matrix
function variables.plain(f, start)
  local v = f.unknowns[1]
  if f.unknowns[2] then
    local format = "flow needs a function of one variable, and %s has %d;"
      .. " take them as slices of one variable"
    arguments.fail(format, f, #f.unknowns)
  end
  local g, given = problem.plain(f), spectrum.is(start) and start.matrix or start
  node.require(g, "has_grad", "flow")
  if v.symmetric and not g.transposable then
    -- As a function of the symmetric part, it has a gradient that keeps the path symmetric.
    g = problem.reduced(g:at(expression.variable(v.rows, v.cols):sym())).f
  end
  return g, points.pack(f.unknowns, given, "flow: start")
end

--- The run of the plain function as a run of the problem.
---@param result peas.FlowRun
---@param v peas.Expression
---@return peas.FlowRun
function variables.run(result, v)
  result.x, result.y = points.unpack({ v }, result.x), points.unpack({ v }, result.y)
  return run.new(result, nil, {
    at = function(self, e)
      if not expression.is(e) or e.unknowns[2] or e.unknowns[1] ~= v then
        arguments.fail("at needs an expression in %s, got %s", v, arguments.describe(e))
      end
      return points.at({ v }, self.x, e)
    end,
  })
end

return variables
