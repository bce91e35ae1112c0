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
---@field primal_residual number of a sum
---@field dual_residual number
---@field method string the method that made the iterate
---@field x peas.Matrix the average if there is one, else y; read it during the callback
---@field y peas.Matrix
---@field point fun(self: peas.State, i: integer): peas.Matrix? the last prox point of f.terms[i]
---@field subgradient fun(self: peas.State, i: integer): peas.Matrix? that term's subgradient there
---@field at fun(self: peas.State, e: peas.Expression): peas.Matrix the value of an expression
---@field multiplier fun(self: peas.State, term: peas.Problem): peas.Matrix? that of a term

---@alias peas.View table those methods of a form that a state calls

local hooks = {}

local function nothing() end

local function no_variables()
  arguments.fail("this model has no variables, so its state has no `at` and no `multiplier`")
end

--- What hooks see of a method that knows its model, and so has neither variables nor terms.
---@type peas.View
hooks.model_view = {
  answer = function(_, x)
    return x
  end,
  at = no_variables,
  multiplier = no_variables,
  point = nothing,
  subgradient = nothing,
}

--- Turns a function of the state into a callback of the C loop.
---@param callback fun(state: peas.State): any
---@param form peas.Form
---@return fun(record: table, look: peas.Look): any
local function with_state(callback, form)
  return function(state, look)
    local function fetch(what, i)
      if not look then
        arguments.fail("a state's matrices can be read only during its callback")
      end
      return look(what, i)
    end
    state.gap = state.gap == state.gap and state.gap or nil
    setmetatable(state, {
      __index = function(_, key)
        if key == "x" or key == "y" then
          state[key] = form:answer(fetch(key))
          return state[key]
        elseif key == "point" or key == "subgradient" then
          return function(_, i)
            return form[key](form, arguments.integer(1)(i, "the term's index"), fetch)
          end
        elseif key == "at" then
          return function(_, e)
            return form:at(e, state.x)
          end
        elseif key == "multiplier" then
          return function(_, term)
            return form:multiplier(term, fetch)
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
    local header = "%7s %20s %10s %10s %10s %9s"
    print(header:format("k", "value", "grad_norm", "velocity", "step", "seconds"))
  end
  if state.k % 10 ^ (#tostring(state.k // 2) - 1) == 0 then
    local row = "%7d %20.12g %10.2e %10.2e %10.2e %9.3f"
    print(
      row:format(state.k, state.value, state.grad_norm, state.velocity, state.step, state.seconds)
    )
  end
end

--- The one hook that serves `on_iteration` and `verbose`, if there is either.
---@param options table
---@return (fun(state: peas.State): boolean)?
function hooks.observer(options)
  local hook, verbose = options.on_iteration, options.verbose
  return (hook or verbose)
      and function(state)
        if verbose then
          report(state)
        end
        local answer = hook and hook(state)
        return answer == true or answer == "stop"
      end
    or nil
end

local magnitude = arguments.rule("a number >= 0", function(value)
  return type(value) == "number" and value >= 0
end)

--- Adds the callbacks that the options ask for to the loop's settings.
---@param settings table
---@param options table
---@param form peas.Form
function hooks.attach(settings, options, form)
  local callbacks = { observe = hooks.observer(options) }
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
  for name, callback in pairs(callbacks) do
    settings[name] = with_state(callback, form)
  end
end

return hooks
