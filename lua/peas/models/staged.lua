--- A run in two stages: a method that knows the model, and then, if that gives up, the methods of
--- peas.solve.
local Builder = require "peas.solve.builder"
local arguments = require "peas.arguments"
local hooks = require "peas.solve.hooks"
local merged = require "peas.merged"
local methods = require "peas.solve.methods"
local run = require "peas.run"

local staged = {}

--- What hooks see. As in the second stage, there are two terms, whose subgradients cancel.
local VIEW = merged(hooks.model_view, {
  point = function(_, i, look)
    return i <= 2 and look "x" or nil
  end,
  subgradient = function(_, i, look)
    return i <= 2 and (2 * i - 3) * look "multiplier" or nil
  end,
})

--- The check of the option `method` for a model with a method of its own.
---@param name string
---@return peas.Check
function staged.method_check(name)
  return arguments.one_of { name, table.unpack(arguments.keys(methods.by_name)) }
end

--- Whether the options ask for the model's own method or leave the method open. An option of
--- another method asks for that.
---@param name string
---@param options table
---@return boolean
function staged.is_wanted(name, options)
  if (options.method or "auto") ~= "auto" then
    return options.method == name
  end
  return not (methods.is_tuned(options) or options.step or options.adaptive ~= nil)
end

---@class peas.StagedProblem
---@field name string of the model's own method
---@field loop fun(settings: table): table? its function in peas.core
---@field settings? table that state the problem to it, unless it is not to run
---@field split fun(first: table?, options: table): peas.ModelRun goes on where that has given up

---@param problem peas.StagedProblem
---@param options table
---@return peas.ModelRun
function staged.solve(problem, options)
  local build, first = Builder.new(options), nil
  if problem.settings then
    local has = { gap = true, residuals = true, method = true, subject = "this model" }
    first = build:loop(problem.loop, problem.settings, VIEW, has)
    if first and not first.gave_up then
      first.method, first.convex = problem.name, true
      return run.new(first)
    end
  end
  return build:stage(
    problem.split,
    first,
    { method = options.method == problem.name and "auto" or nil }
  )
end

return staged
