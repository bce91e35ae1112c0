--- The options of peas.flow: its own, and the parameters of the system.
local arguments = require "peas.arguments"
local merged = require "peas.merged"
local solve_checks = require "peas.solve.options"
local systems = require "peas.flow.systems"

---@class peas.FlowOptions
---@field system? string|peas.flow.System "closed_loop" by default
---@field times? number[] increasing, from t0 on
---@field t_end? number in place of `times`
---@field t0? number 1 by default
---@field rtol? number 1e-10 by default
---@field atol? number
---@field path? boolean keep x and y at each time
---@field max_iter? integer the most steps of the integrator
---@field max_seconds? number
---@field linear_solver? "dense"|"krylov"
---@field spectral? boolean false runs on full matrices
---@field [string] any the system's parameters

local SAMPLES = 200

---@param value any
---@return any
local function anything(value)
  return value
end

---@type table<string, peas.Check>
local COMMON = {
  system = anything,
  times = function(list, name)
    local copy = {}
    for i = 1, math.max(#arguments.table(list, name), 1) do
      copy[i] = arguments.finite(list[i], ("%s[%d]"):format(name, i)) + 0.0
      if i > 1 and copy[i] <= copy[i - 1] then
        arguments.fail("%s must increase, but %g follows %g", name, copy[i], copy[i - 1])
      end
    end
    return copy
  end,
  t_end = arguments.finite,
  t0 = arguments.nonnegative,
  rtol = arguments.rule("a number from 1e-14 to 0.01", function(value)
    return type(value) == "number" and value >= 1e-14 and value <= 0.01
  end),
  atol = arguments.at_least(1e-140),
  path = arguments.boolean,
  max_iter = solve_checks.max_iter,
  max_seconds = solve_checks.max_seconds,
  linear_solver = arguments.one_of { "dense", "krylov" },
  spectral = arguments.boolean,
}

---@type table<string, peas.Check>
local DEFINITION = {
  start = arguments.callback,
  rates = arguments.callback,
  defaults = arguments.table,
  checks = arguments.table,
  point = arguments.string,
  y = arguments.callback,
  arrive = arguments.callback,
  spectral = arguments.rule("a boolean or a function", function(value)
    return type(value) == "boolean" or type(value) == "function"
  end),
}

---@param given any a name or a definition
---@return peas.flow.System
local function find_system(given)
  if type(given) ~= "table" then
    given = systems[arguments.one_of(arguments.keys(systems))(given, "flow: system")]
  end
  local system = arguments.options(given, DEFINITION, "flow: system")
  arguments.callback(system.start, "flow: system: start")
  arguments.callback(system.rates, "flow: system: rates")
  return system
end

--- Evenly spaced in log t, or in t if the start is at 0.
---@param t0 number
---@param t_end number
---@return number[]
local function samples(t0, t_end)
  local times = { t0 + 0.0 }
  for i = 1, SAMPLES do
    local share = i / SAMPLES
    local t = t0 > 0 and t0 ^ (1 - share) * t_end ^ share or t_end * share
    times[#times + 1] = t > times[#times] and t <= t_end and t or nil
  end
  return times
end

--- The system, and the checked options with their defaults.
---@param given any
---@param start peas.Matrix
---@return peas.flow.System
---@return table
return function(given, start)
  local name = arguments.table(given, "flow: options").system
  name = name == nil and "closed_loop" or name
  local system, checks = find_system(name), {}
  for key in pairs(system.defaults or {}) do
    checks[key] = anything
  end
  local o = arguments.options(given, merged(checks, system.checks or {}, COMMON), "flow")
  local size = start:norm()
  local defaults = {
    t0 = 1,
    rtol = 1e-10,
    atol = math.max(1e-15 * (size > 0 and math.min(size, 1) or 1), 1e-140),
    max_iter = 1000000,
    max_seconds = math.huge,
  }
  for _, group in ipairs { system.defaults or {}, defaults } do
    for key, value in pairs(group) do
      o[key] = o[key] == nil and value or o[key] or false
    end
  end
  if (o.times == nil) == (o.t_end == nil) then
    arguments.fail("flow: give either times or t_end")
  elseif o.t_end and o.t_end <= o.t0 then
    arguments.fail("flow: t_end must lie after t0 = %g, got %g", o.t0, o.t_end)
  elseif o.times and o.times[1] < o.t0 then
    arguments.fail("flow: times must not lie before t0 = %g, got %g", o.t0, o.times[1])
  end
  o.system, o.times = type(name) == "string" and name or "custom", o.times or samples(o.t0, o.t_end)
  return system, o
end
