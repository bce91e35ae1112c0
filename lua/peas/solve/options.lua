--- The options of peas.solve.
local arguments = require "peas.arguments"
local merged = require "peas.merged"
local methods = require "peas.solve.methods"

---@class peas.SolveOptions
---@field method? string "auto" by default; docs/methods.md lists the others
---@field feedback? "velocity"|"gradient"|"residual"|fun(state: peas.State): number
---@field p? number at least 1; 2 by default
---@field step? number 1 by default
---@field previous? peas.Point Y₋₁; start + 1 by default
---@field average? boolean the inertial algorithm
---@field normalize? boolean the scale-free rule
---@field adaptive? boolean let the step adapt beyond the method's published rule
---@field restart? boolean of the momentum of "fista"
---@field stop? "residual"|"change"|"gap"
---@field gap? fun(state: peas.State): number? stop when this is at most tol
---@field tol? number 1e-10 by default
---@field max_iter? integer 1000 by default
---@field max_seconds? number
---@field record? ("prox_value"|"decompositions"|"prox_calls"|"method")[] further trace columns
---@field on_iteration? fun(state: peas.State): boolean? true stops the run
---@field verbose? boolean
---@field spectral? boolean false runs on full matrices
---@field equilibrate? boolean false solves a sum in the units that it is given in

local column = arguments.one_of { "prox_value", "decompositions", "prox_calls", "method" }

---@type table<string, peas.Check>
local checks = {
  method = arguments.one_of(arguments.keys(methods.by_name)),
  feedback = arguments.rule('"velocity", "gradient", "residual" or a function', function(value)
    return value == "velocity"
      or value == "gradient"
      or value == "residual"
      or type(value) == "function"
  end),
  p = arguments.at_least(1),
  step = arguments.positive,
  previous = arguments.any_finite_matrix,
  average = arguments.boolean,
  normalize = arguments.boolean,
  adaptive = arguments.boolean,
  restart = arguments.boolean,
  stop = arguments.one_of { "residual", "change", "gap" },
  gap = arguments.callback,
  tol = arguments.nonnegative,
  max_iter = function(value, name)
    return value == math.huge and value or arguments.integer(0)(value, name)
  end,
  max_seconds = function(value, name)
    return value == math.huge and value or arguments.nonnegative(value, name)
  end,
  record = function(list, name)
    local copy = {}
    for i, entry in pairs(arguments.table(list, name)) do
      copy[arguments.integer(1)(i, "each key of " .. name)] =
        column(entry, "each entry of " .. name)
    end
    return copy
  end,
  on_iteration = arguments.callback,
  verbose = arguments.boolean,
  spectral = arguments.boolean,
  equilibrate = arguments.boolean,
}

return merged(checks, methods.options)
