--- peas.solve: checks the problem, picks the method and the space, and runs the C loop.
local arguments = require "peas.arguments"
local checks = require "peas.solve.options"
local core = require "peas.core"
local hooks = require "peas.solve.hooks"
local methods = require "peas.solve.methods"
local node = require "peas.fn.node"
local run = require "peas.run"
local spectrum = require "peas.spectrum"

local solve

---@param f peas.Function
---@param start peas.Matrix
---@param options table
local function check_problem(f, start, options)
  arguments.shaped(start, "start", f.rows or start.rows, f.cols or start.cols)
  if node.needs_square(f) and start.rows ~= start.cols then
    arguments.fail(
      "start must be square for a function of eigenvalues, got %s",
      arguments.describe(start)
    )
  end
  if options.previous then
    arguments.shaped(options.previous, "previous", start.rows, start.cols)
  end
  if methods.needs_prox[options.method] then
    node.require(f, "has_prox", ('method "%s"'):format(options.method))
  end
  for _, name in pairs(options.record or {}) do
    if name == "prox_value" and f.kind ~= "envelope" then
      arguments.fail('record: "prox_value" needs an envelope, and %s is not one', f)
    end
  end
end

--- ‖Y₀ − Y₋₁‖, the only trace of Y₋₁ in the methods.
---@param start peas.Matrix
---@param previous? peas.Matrix
---@return number
local function first_velocity(start, previous)
  local velocity = previous and (start - previous):norm() or math.sqrt(start.rows * start.cols)
  if velocity == 0 then
    arguments.fail("previous must differ from start")
  end
  return velocity
end

---@param options table
---@return string[]
local function trace_columns(options)
  local columns, listed = { "k", "value", "step", "tau", "velocity", "grad_norm", "seconds" }, {}
  columns[#columns + 1] = options.gap and "gap" or nil
  for _, name in ipairs(options.record or {}) do
    columns[#columns + 1], listed[name] = not listed[name] and name or nil, true
  end
  return columns
end

--- The C loop's settings for f, which is the function that it runs on.
---@param f peas.Function
---@param options table
---@return table
local function loop_settings(f, options)
  local method, defaults = options.method or "auto", {}
  if method == "auto" then
    method, defaults = methods.choose(f, options)
  end
  local settings = {
    name = method,
    convex = f.convex,
    scripted = f.scripted,
    step = options.step or 1,
    p = options.p or 2,
    by_gradient = options.feedback == "gradient",
    by_change = options.stop == "change",
    tol = options.tol or 1e-10,
    max_iter = options.max_iter or 1000,
    max_seconds = options.max_seconds or math.huge,
  }
  for _, name in ipairs { "normalize", "average", "restart", "adaptive" } do
    settings[name] = options[name] or (options[name] == nil and defaults[name])
  end
  methods.by_name[method](f, options, settings)
  settings.differentiable = f.smooth and not (settings.smooth and settings.f)
  -- The answer is the last term's point. It must come closer if another term is a constraint.
  settings.feasibility = settings.tol
  for i, term in ipairs(f.terms or {}) do
    if i < #f.terms and not term.finite then
      settings.feasibility = settings.tol / 1000
    end
  end
  return settings
end

--- The loop's value for a sum adds each term's value at its own point; this sets the value at x.
--- If x misses a term's domain by its tolerance, a few rounds of projections bring it inside.
---@param result table
---@param f peas.Function
---@param tol number
local function settle(result, f, tol)
  local x = f.symmetric and result.x:sym() or result.x
  for _ = 1, 30 do
    local value = f(x)
    if value < math.huge then
      result.x, result.value = x, value
      return
    end
    for _, term in ipairs(f.terms) do
      if term.has_prox and term(x) == math.huge then
        -- As a solve, an inner prox that gives up leaves x as it is and raises no error.
        x = solve(term, x, { method = "ppa", step = 1e-100, max_iter = 1 }).x
      end
    end
    if
      (x - result.x):norm()
      > 100 * math.max(tol, 1e-10) * math.max(x:norm(), result.trace.velocity[2] or 0)
    then
      break
    end
  end
  result.message = result.message .. "; x meets the constraints only to the tolerance"
end

--- Minimises f from a start. Misuse raises an error; a numerical outcome is the run's status.
---@param f peas.Function
---@param start peas.Matrix|peas.Spectrum a matrix, or what peas.decompose made of one
---@param options? peas.SolveOptions
---@return peas.Run
function solve(f, start, options)
  local began = core.clock()
  node.check(f, "solve: f")
  local given = spectrum.is(start) and start or nil
  start = given and given.matrix or arguments.finite_matrix(start, "solve: start")
  options = arguments.options(options, checks, "solve")
  check_problem(f, start, options)
  local velocity, columns = first_velocity(start, options.previous), trace_columns(options)

  local calls_lua = f.scripted
    or options.on_iteration
    or options.gap
    or type(options.feedback) == "function"
  local space = options.spectral ~= false and spectrum.find(f, start, given, calls_lua)
  local decompositions = space and space ~= given and 1 or 0
  local function rebuild(point)
    point = space and space:rebuild(point) or point
    return (f.symmetric or start.symmetric) and core.mark_symmetric(point) or point
  end
  local g = space and space:reduce(f) or f
  local settings = loop_settings(g, options)
  settings.began, settings.first_velocity, settings.columns = began, velocity, {}
  for _, name in ipairs(columns) do
    settings.columns[name] = true
  end
  hooks.attach(settings, options, g, rebuild)
  local result = core.solve(settings, space and space.coordinates or start)

  local trace = run.trace(result.trace, columns)
  for i, count in ipairs(trace.decompositions or {}) do
    trace.decompositions[i] = count + decompositions
  end
  result.method, result.iterations, result.value =
    settings.name, #trace.k - 1, trace.value[#trace.k]
  result.decompositions, result.convex = result.decompositions + decompositions, f.convex
  if g.terms and not options.gap and result.status == "converged" then
    settle(result, g, settings.tol)
  elseif node.has_exact_terms(g) and not options.gap and result.status ~= "diverged" then
    -- With an inner solve in a term, the value itself could fail.
    result.value = g(result.x)
  end
  if not f.convex then
    result.nonconvex = true
    result.message = result.message .. run.nonconvex_note
  end

  local x, y = result.x, result.y
  local points = {
    x = function()
      return rebuild(x)
    end,
    y = function(self)
      return y and rebuild(y) or self.x
    end,
  }
  -- Solves that share a decomposition often want the trace alone, so they rebuild on demand.
  result.x, result.y = nil, nil
  if not given then
    result.x = points.x()
    result.y = points.y(result)
  end
  result.seconds = core.clock() - began
  run.new(result, given and points)
  if options.verbose then
    print(result)
  end
  return result
end

return solve
