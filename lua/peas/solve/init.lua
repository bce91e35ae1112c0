--- peas.solve: checks the problem, states it in the solver's form, and runs the C loop.
local Builder = require "peas.solve.builder"
local arguments = require "peas.arguments"
local checks = require "peas.solve.options"
local confirm_feasible = require "peas.solve.feasibility"
local core = require "peas.core"
local finish = require "peas.solve.result"
local forms = require "peas.solve.form"
local points = require "peas.problem.point"
local merged = require "peas.merged"
local methods = require "peas.solve.methods"
local node = require "peas.fn.node"
local problem = require "peas.problem"
local starts = require "peas.solve.start"

---@param f peas.Function
---@param start peas.Matrix
---@param options table
local function check_problem(f, start, options)
  local got = arguments.describe(start) .. node.advice(f, start.rows, start.cols)
  if f.rows and (f.rows ~= start.rows or f.cols ~= start.cols) then
    arguments.fail("start must be %dx%d, got %s", f.rows, f.cols, got)
  elseif node.needs_square(f) and start.rows ~= start.cols then
    arguments.fail("start must be square for a function of eigenvalues, got %s", got)
  end
  local needs = methods.needs_prox[options.method]
  if needs == "whole" or needs == "terms" and not node.splits(f) then
    node.require(f, "has_prox", ('method "%s"'):format(options.method))
  end
end

---@param form peas.Form
---@param options table
---@return peas.LoopSettings
local function loop_settings(form, options)
  local method = methods.by_name[options.method or "auto"](form, options)
  local equilibrate = not form.single and options.equilibrate ~= false
  return {
    statement = form.statement,
    method = method,
    single = form.single,
    equilibrate_rows = equilibrate,
    equilibrate_variables = equilibrate and (options.equilibrate or not method.in_user_units),
    admm_step = method.admm_step,
    adaptive = method.adaptive,
    convex = form.f.convex,
    scripted = form.f.scripted,
    average = options.average,
    by_change = options.stop == "change",
    by_gap = options.stop == "gap" or not options.stop and form.f.dear_prox,
    keep_pairs = form.problem ~= nil or not form.single and not options.gap,
    evaluate = not form.single and not options.gap,
  }
end

--- Whether a table that stands in the place of the start holds the options.
---@param value any
---@return boolean
local function holds_options(value)
  return type(value) == "table" and not getmetatable(value) and type(next(value)) == "string"
end

--- Minimises f. Misuse raises an error; a numerical outcome is the run's status.
---@param f peas.Function|peas.Problem|peas.Expression
---@param from? peas.Point|peas.Spectrum|peas.Run the start; optional with variables
---@param options? peas.SolveOptions
---@return peas.Run
---@overload fun(f: peas.Problem, options: peas.SolveOptions): peas.Run
local function solve(f, from, options)
  local began = core.clock()
  local written = problem.of(f)
  if written and options == nil and holds_options(from) then
    from, options = nil, from
  end
  f = written and problem.reduced(written).f or node.check(f, "solve: f")
  local start = starts.read(from, written and written.unknowns)
  if written and type(options) == "table" and options.previous ~= nil then
    local previous = points.pack(written.unknowns, options.previous, "solve: previous")
    options = merged(options, { previous = previous })
  end
  options = arguments.options(options, checks, "solve")
  check_problem(f, start.matrix, options)
  local build = Builder.new(options, began)
  local velocity = build:first_velocity(start.matrix)
  f = starts.on_arrays(start, f)
  local form = forms.new(f, start, options, written)
  local settings = loop_settings(form, options)
  settings.first_velocity = velocity
  local family = starts.resume(not form.space and start.earlier or nil, settings)

  local as_sum = not form.single or written ~= nil
  build:count { decompositions = form.space and form.space ~= start.spectrum and 1 or 0 }
  local has = { gap = options.gap ~= nil, residuals = as_sum, method = as_sum }
  has.envelope, has.subject = f.kind == "moreau_envelope", f
  local result = build:loop(core.solve, settings, form, has)
  if result.reason == "unbounded" then
    confirm_feasible(result, settings, form.start)
  end
  if settings.method.kind ~= "auto" or result.method == "start" then
    result.method = settings.method.name
      or settings.method.kind == "auto" and "admm"
      or options.method
  end
  starts.endings[result] = {
    variables = written and written.unknowns,
    statement = form.statement,
    multipliers = not form.space and not result.reason and result.multipliers or nil,
    admm_step = result.admm_step,
    cold_work = result.cold_work,
    family = family,
  }
  family.memory, family.terms = result.memory, result.memory and form.statement.terms
  -- Solves that share a decomposition often want the trace alone, so they rebuild on demand.
  return build:finish(finish(result, form, start.spectrum ~= nil))
end

return solve
