--- The callbacks of a solve, and the state that they see.
local arguments = require "peas.arguments"

---@class peas.State the current row of the trace, and the iterate on demand
---@field k integer
---@field value number
---@field step number
---@field tau number
---@field velocity number
---@field grad_norm number math.huge at k = 0 unless the function is smooth
---@field seconds number
---@field gap? number
---@field x peas.Matrix the average if there is one, else y; read it during the callback
---@field y peas.Matrix
---@field point fun(self: peas.State, i: integer): peas.Matrix? the last prox point of f.terms[i]
---@field subgradient fun(self: peas.State, i: integer): peas.Matrix? that term's subgradient there

local hooks = {}

--- Turns a function of the state into a callback of the C loop.
---@param callback fun(state: peas.State): any
---@param rebuild fun(point: peas.Matrix): peas.Matrix
---@param places table<integer, integer> where each of f.terms stands among the loop's prox terms
---@return fun(record: table, look: function): any
local function with_state(callback, rebuild, places)
  return function(state, look)
    local function fetch(what, i)
      if not look then
        arguments.fail("a state's matrices can be read only during its callback")
      end
      local point = look(what, i and (places[i] or 0))
      return point and rebuild(point)
    end
    state.gap = state.gap == state.gap and state.gap or nil
    setmetatable(state, {
      __index = function(_, key)
        if key == "x" or key == "y" then
          state[key] = fetch(key)
          return state[key]
        elseif key == "point" or key == "subgradient" then
          return function(_, i)
            return fetch(key, arguments.integer(1)(i, "the term's index"))
          end
        end
      end,
    })
    local answer = callback(state)
    look = nil
    return answer
  end
end

--- Prints a row for each of the first iterations, and for fewer and fewer of the later ones.
---@param state peas.State
local function report(state)
  if state.k == 1 then
    print(
      ("%7s %20s %10s %10s %10s %9s"):format(
        "k",
        "value",
        "grad_norm",
        "velocity",
        "step",
        "seconds"
      )
    )
  end
  if state.k % 10 ^ (#tostring(state.k // 2) - 1) == 0 then
    local row = "%7d %20.12g %10.2e %10.2e %10.2e %9.3f"
    print(
      row:format(state.k, state.value, state.grad_norm, state.velocity, state.step, state.seconds)
    )
  end
end

local magnitude = arguments.rule("a number >= 0", function(value)
  return type(value) == "number" and value >= 0
end)

--- Adds the callbacks that the options ask for to the loop's settings.
---@param settings table
---@param options table
---@param f peas.Function the function that the loop runs on
---@param rebuild fun(point: peas.Matrix): peas.Matrix
function hooks.attach(settings, options, f, rebuild)
  local places = {}
  for i, term in ipairs(f.terms or { f }) do
    for place, other in ipairs(settings.f and (settings.f.terms or { settings.f }) or {}) do
      places[i] = other == term and place or places[i]
    end
  end
  local callbacks = {}
  if type(options.feedback) == "function" then
    function callbacks.feedback(state)
      local g = magnitude(options.feedback(state), "what feedback returns")
      return state.k == 0 and g or arguments.finite(g, "what feedback returns")
    end
  end
  if options.gap then
    function callbacks.gap(state)
      local gap = options.gap(state)
      return gap ~= nil and arguments.number(gap, "what gap returns") or nil
    end
  end
  if options.on_iteration or options.verbose then
    function callbacks.observe(state)
      if options.verbose then
        report(state)
      end
      local answer = options.on_iteration and options.on_iteration(state)
      return answer == true or answer == "stop"
    end
  end
  for name, callback in pairs(callbacks) do
    settings[name] = with_state(callback, rebuild, places)
  end
end

return hooks
