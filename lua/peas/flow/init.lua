--- peas.flow: integrates one of the paper's differential equations, or one of the user's.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local complex = require "peas.fn.complex"
local core = require "peas.core"
local new_review = require "peas.flow.review"
local new_stepper = require "peas.flow.stepper"
local node = require "peas.fn.node"
local objective = require "peas.flow.objective"
local problem = require "peas.problem"
local read_options = require "peas.flow.options"
local run = require "peas.run"
local spectrum = require "peas.spectrum"
local variables = require "peas.flow.variables"

---@class peas.FlowRun: peas.Run
---@field system string
---@field t number the time of x and y
---@field arrival? number the same, if the status is "converged"
---@field iterations integer steps of the integrator
---@field evaluations integer of the gradient
---@field linear_solver "dense"|"krylov"
---@field path? {x: peas.Matrix[], y: peas.Matrix[]} beside the trace's entries

local COLUMNS = { "t", "tau", "lambda", "value", "value_y", "grad_norm", "speed" }

---@param system peas.flow.System
---@param f peas.flow.Objective
---@param point peas.Matrix
---@param o table
---@return peas.flow.State
local function first_state(system, f, point, o)
  local gradient, value = objective.try(f.grad, f, point)
  if not gradient then
    arguments.fail("flow: f has no gradient at the start (%s)", value)
  elseif math.abs(value) + gradient:norm() == math.huge then
    arguments.fail("flow: the start is too large: f or its gradient overflows there")
  end
  local state = {}
  for name, part in pairs(arguments.table(system.start(point, f, o), "flow: the system's state")) do
    local check = type(part) == "number" and arguments.finite or arguments.finite_matrix
    arguments.string(name, "flow: each key of the system's state")
    state[name] = check(part, "flow: the state's " .. name)
  end
  for _, name in ipairs { state.y and "y" or "x", state.x and "x" or "y" } do
    local what = "flow: the state's " .. name
    arguments.shaped(arguments.matrix(state[name], what), what, point.rows, point.cols)
  end
  return state
end

--- The points x and y of a state, which are the same if it has only one.
---@param system peas.flow.System
---@param state peas.flow.State
---@param o table
---@return peas.Matrix x
---@return peas.Matrix y
local function points(system, state, o)
  local x = state.x or state.y
  local y = system.y and arguments.matrix(system.y(state, o), "flow: what the system's y returns")
  return x, y and arguments.shaped(y, "flow: the system's y", x.rows, x.cols) or state.y or x
end

--- The trace's entries for a state.
---@param stepper peas.flow.Stepper
---@param f peas.flow.Objective
---@param t number
---@param elapsed number
---@param state peas.flow.State
---@param x peas.Matrix
---@param y peas.Matrix
---@return table<string, number>
local function measure(stepper, f, t, elapsed, state, x, y)
  local rates, scale = stepper:rates(elapsed, state)
  local point = state[stepper.point]
  local gradient, value = f:grad(point)
  return {
    t = t,
    tau = scale.tau or t,
    lambda = scale.lambda or 1,
    value = x == point and value or f(x),
    value_y = y == point and value or f(y),
    grad_norm = gradient:norm(),
    speed = rates[stepper.point]:norm(),
  }
end

--- Takes steps and records the requested times, until there is a status.
---@param stepper peas.flow.Stepper
---@param review peas.flow.Review
---@param record fun(t: number, elapsed: number, state: peas.flow.State)
---@param o table
---@return string status
---@return string message
---@return peas.flow.State? last the state at the last time, if that was reached
local function integrate(stepper, review, record, o)
  local state
  for _, t in ipairs(o.times) do
    while stepper.elapsed < t - o.t0 do
      local status, message = review:verdict()
      if status then
        return status, message --[[@as string]]
      end
      local failure = stepper:step()
      if failure then
        return review:failed(failure)
      end
      review.steps = review.steps + 1
    end
    state = t > o.t0 and stepper:at(t - o.t0) or stepper.state
    local _, reason = objective.try(record, t, t - o.t0, state)
    if reason then
      stepper.reason = reason
      return review:failed("undefined")
    end
  end
  return "finished", "the last time was reached", state
end

--- Follows a system from a start. Misuse raises an error; a numerical outcome is the run's status.
---@param f peas.Function|peas.Problem a problem must have one variable
---@param start peas.Matrix|peas.Spectrum a matrix, or what peas.decompose made of one
---@param options peas.FlowOptions
---@return peas.FlowRun
local function flow(f, start, options)
  local began, given = core.clock(), spectrum.is(start) and start or nil
  local v = problem.is(f) and f.unknowns[1]
  if v then
    f, start = variables.plain(f, start)
  else
    node.require(node.check(f, "flow: f"), "has_grad", "flow")
    start = given and given.matrix or arguments.any_finite_matrix(start, "flow: start")
  end
  arguments.shaped(
    start,
    "flow: start",
    f.rows or start.rows,
    f.cols or node.needs_square(f) and start.rows or start.cols
  )
  if start:norm() > 1e250 then
    arguments.fail("flow: the start is too large: its norm must be at most 1e250")
  elseif f.symmetric and f(start) == math.huge then
    arguments.fail("flow: f has no gradient at the start, which lies outside its domain")
  end
  local field = complex.field_for(f, start, true)
  f, start = complex.on_arrays(f, start, field), arrays.of(start, field)
  local system, o = read_options(options, start)
  local allowed = system.spectral == true or system.spectral and system.spectral(o)
  local space = allowed and o.spectral ~= false and spectrum.find(f, start, given, true) or nil
  local g = objective.new(f, start, space, field or v and v.field or nil)
  o.velocity = o.velocity and g:array(start, o.velocity, "flow: velocity")
  o.deadline = began + o.max_seconds
  o.keeps_symmetry = f.scripted and not space and start.symmetric and start.rows > 1

  local state = first_state(system, g, (space and space.coordinates or start):copy(), o)
  local stepper <close>, reason = objective.try(new_stepper, system, g, state, o)
  if not stepper then
    arguments.fail("flow: the system has no rates at the start (%s)", reason)
  end
  local review = new_review(stepper, g, f.scripted, o)
  local columns, path = {}, o.path and { x = {}, y = {} } or nil
  for _, name in ipairs(COLUMNS) do
    columns[name] = {}
  end
  local function record(t, elapsed, now)
    local x, y = points(system, now, o)
    for name, number in pairs(measure(stepper, g, t, elapsed, now, x, y)) do
      table.insert(columns[name], number)
    end
    if path then
      table.insert(path.x, g:rebuild(x))
      table.insert(path.y, not rawequal(x, y) and g:rebuild(y) or path.x[#path.x])
    end
  end

  local status, message, last = integrate(stepper, review, record, o)
  local t = last and o.times[#o.times] or o.t0 + stepper.elapsed
  last = last or stepper.state
  if status == "converged" then
    local limit = not stepper.approach and stepper.elapsed or stepper.approach:limit()
    t = limit and o.t0 + limit or t
    message = ("%s at t = %.7g%s"):format(message, t, limit and "" or ", up to rounding")
    if system.arrive then
      system.arrive(last)
    end
    if columns.t[#columns.t] ~= t then
      record(t, stepper.elapsed, last)
    end
    if limit then
      columns.tau[#columns.t], columns.lambda[#columns.t] = math.huge, math.huge
    end
  elseif status ~= "finished" then
    message = ("%s (t = %.7g)"):format(message, t)
  end

  local x, y = points(system, last, o)
  local answer = g:rebuild(x)
  local result = run.new {
    x = answer,
    y = not rawequal(x, y) and g:rebuild(y) or answer,
    value = objective.try(g, x) or math.huge,
    status = status,
    message = message .. (f.convex and "" or run.nonconvex_note),
    system = o.system,
    t = t,
    arrival = status == "converged" and t or nil,
    iterations = review.steps,
    evaluations = g.evaluations,
    linear_solver = stepper.dense and "dense" or "krylov",
    convex = f.convex,
    nonconvex = not f.convex or nil,
    trace = run.trace(columns, table.move(COLUMNS, 1, #COLUMNS, 1, {})),
    path = path,
    seconds = core.clock() - began,
  }
  return v and variables.run(result, v) or result
end

---@class peas.flow
---@field systems table<string, peas.flow.System> by name; add your own
---@overload fun(f: peas.Function, start: peas.Matrix, options: peas.FlowOptions): peas.FlowRun
return setmetatable({ systems = require "peas.flow.systems" }, {
  __call = function(_, ...)
    return flow(...)
  end,
})
