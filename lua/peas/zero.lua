--- peas.zero: the closed-loop rule on a monotone operator. c/solve/zero.h says how the loop of
--- peas.solve sees one.
local Builder = require "peas.solve.builder"
local arguments = require "peas.arguments"
local core = require "peas.core"
local finish = require "peas.solve.result"
local fn = require "peas.fn"
local forms = require "peas.solve.form"
local merged = require "peas.merged"
local methods = require "peas.solve.methods"
local runs = require "peas.run"
local solve_checks = require "peas.solve.options"
local starts = require "peas.solve.start"

---@class peas.Operator a monotone operator A, by one of the first two fields
---@field resolvent? fun(X: peas.Matrix, step: number): peas.Matrix (I + step A)⁻¹ X
---@field map? fun(X: peas.Matrix): peas.Matrix A X, if A is cocoercive
---@field cocoercivity? number a first estimate of the map's constant β

local FIELDS =
  { resolvent = arguments.callback, map = arguments.callback, cocoercivity = arguments.positive }

local CHECKS = { method = arguments.one_of { "auto", "peas", "ppa" } }
for _, names in ipairs {
  { "feedback", "p", "step", "previous", "average", "normalize", "adaptive" },
  { "gap", "tol", "max_iter", "max_seconds", "record", "on_iteration", "verbose" },
} do
  for _, name in ipairs(names) do
    CHECKS[name] = solve_checks[name]
  end
end

--- The operator as a function of value 0, whose callback counts its calls.
---@param operator peas.Operator
---@param start peas.Matrix
---@param counter {calls: integer}
---@return peas.Function
local function as_function(operator, start, counter)
  local call = operator.map or operator.resolvent
  local check = start.complex and arguments.any_finite_matrix or arguments.finite_matrix
  local name = ("zero: what %s returns"):format(operator.map and "map" or "resolvent")
  return fn.custom {
    value = function()
      return 0
    end,
    [operator.map and "grad" or "prox"] = function(X, step)
      counter.calls = counter.calls + 1
      local image = call(start.symmetric and not X.complex and core.mark_symmetric(X) or X, step)
      return arguments.shaped(check(image, name), name, start.rows, start.cols), 0
    end,
  }
end

--- Finds an x with 0 ∈ A(x). Misuse raises an error; a numerical outcome is the run's status.
---@param operator peas.Operator
---@param start peas.Matrix|peas.Run
---@param options? peas.SolveOptions those of the closed loop
---@return peas.Run run whose `value` and `residual` are the norm of an element of A(y)
local function zero(operator, start, options)
  local began = core.clock()
  operator =
    arguments.options(arguments.table(operator, "zero: operator"), FIELDS, "zero: operator")
  if (operator.map == nil) == (operator.resolvent == nil) then
    arguments.fail("zero: the operator needs either resolvent or map")
  elseif operator.cocoercivity and not operator.map then
    arguments.fail("zero: cocoercivity belongs to a map, and the operator has a resolvent")
  end
  -- A run that goes on from an earlier one measures its residual as that one did.
  local earlier = runs.is(start) and getmetatable(start).first_residual or nil
  start = arguments.any_finite_matrix(runs.is(start) and start.x or start, "zero: start")
  options = arguments.options(options, CHECKS, "zero")
  if (options.method or "auto") == "auto" then
    local adaptive = not methods.is_tuned(options) and not options.step
    options = merged({ normalize = true, adaptive = adaptive }, options, { method = "peas" })
  end
  local counter = { calls = 0 }
  local from = { matrix = start }
  local f = starts.on_arrays(from, as_function(operator, start, counter))
  local form = forms.new(f, from, { method = options.method, spectral = false })
  local build, method = Builder.new(options, began), methods.by_name[options.method](form, options)
  local run = build:loop(core.solve, {
    statement = form.statement,
    zero = true,
    single = true,
    cocoercivity = operator.map and (operator.cocoercivity or math.huge),
    method = method,
    adaptive = method.adaptive,
    average = options.average,
    first_velocity = build:first_velocity(start),
    first_residual = earlier,
  }, form, { gap = options.gap ~= nil, subject = "an operator" })
  finish(run, form, false)
  run.method, run.evaluations, run.residual = options.method, counter.calls, run.value
  getmetatable(run).first_residual = earlier or run.trace.value[operator.map and 1 or 2]
  return build:finish(run)
end

return zero
