--- What a solve starts from.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local complex = require "peas.fn.complex"
local expression = require "peas.expression"
local operand = require "peas.matrix.operand"
local points = require "peas.problem.point"
local run = require "peas.run"
local spectrum = require "peas.spectrum"

---@class peas.Start
---@field matrix peas.Matrix
---@field field? peas.Field in which that is an array, if the function has no variables
---@field spectrum? peas.Spectrum of that matrix
---@field earlier? peas.Ending of the run that it comes from

---@class peas.Ending what a run leaves for another
---@field variables? peas.Expression[]
---@field statement? peas.Statement
---@field multipliers? peas.Matrix[] by stated term
---@field admm_step? number
---@field cold_work? number
---@field family? peas.Family

---@class peas.Family what all runs that descend from one share
---@field memory? userdata the maps, units and factors of the latest
---@field terms? peas.StatedTerm[] whose maps those are

local start = {
  ---@type table<peas.Run, peas.Ending>
  endings = setmetatable({}, { __mode = "k" }),
}

--- A table may leave variables out, which start at 0, but it may not hold anything else.
---@param point table
---@param variables peas.Expression[]
local function check_keys(point, variables)
  local known = {}
  for _, v in ipairs(variables) do
    known[v.outer or v] = true
  end
  for key in next, point do
    if not known[key] then
      local shown = expression.is(key) and tostring(key) or arguments.describe(key)
      arguments.fail("solve: start has the key %s, which is not a variable of the problem", shown)
    end
  end
end

---@param given any
---@param variables? peas.Expression[] of the problem
---@return peas.Start
function start.read(given, variables)
  if spectrum.is(given) and not (variables and variables[2]) then
    local X = variables and points.pack(variables, given.matrix, "solve: start") or given.matrix
    return { matrix = X, spectrum = given }
  end
  local earlier
  if run.is(given) then
    earlier, given =
      start.endings[given], given.x or arguments.fail("solve: the earlier run has no x")
    local before = earlier and earlier.variables
    if variables and variables[2] and before and not before[2] then
      given = { [before[1].outer or before[1]] = given }
    end
  elseif variables and type(given) == "table" then
    check_keys(given, variables)
  end
  local X = variables and points.pack(variables, given == nil and {} or given, "solve: start", 0)
    or arguments.any_finite_matrix(given, "solve: start")
  return { matrix = X, earlier = earlier }
end

--- Turns a complex start into its array, and returns f as a function of that.
---@param given peas.Start
---@param f peas.Function
---@return peas.Function
function start.on_arrays(given, f)
  local X, field = given.matrix, complex.field_for(f, given.matrix, true)
  given.matrix, given.field = arrays.of(X, field), field
  return complex.on_arrays(f, X, field)
end

--- A start that brings a multiplier for each stated term.
---@param X peas.Matrix
---@param multipliers peas.Matrix[]
---@return peas.Run
function start.with_multipliers(X, multipliers)
  local earlier = run.new { x = X }
  start.endings[earlier] = { multipliers = multipliers }
  return earlier
end

--- The multipliers of the earlier run for the terms of a statement. A term takes those of the same
--- term there, or else those of the term in its place, if all terms have the same shapes.
---@param earlier? peas.Ending
---@param stated peas.Statement
---@return table<integer, peas.Matrix>?
local function multipliers(earlier, stated)
  if not (earlier and earlier.multipliers and earlier.statement) then
    return earlier and earlier.multipliers
  end
  local before, alike, by_key =
    earlier.statement.terms, #earlier.statement.terms == #stated.terms, {}
  for place, term in ipairs(before) do
    local now, key = stated.terms[place], term.key
    alike = alike
      and now.rows == term.rows
      and now.cols == term.cols
      and now.variable == term.variable
    by_key[key] = by_key[key] or {}
    table.insert(by_key[key], earlier.multipliers[place])
  end
  if alike then
    return earlier.multipliers
  end
  local taken = {}
  for place, term in ipairs(stated.terms) do
    taken[place] = table.remove(by_key[term.key] or {}, 1)
  end
  return next(taken) and taken
end

--- Whether two descriptions of maps, or parts of them, are equal.
---@param a any
---@param b any
---@return boolean
local function is_same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then
    return a == b or type(a) == "userdata" and type(b) == "userdata" and operand.equal(a, b)
  end
  for key, value in next, a do
    if not is_same(value, b[key]) then
      return false
    end
  end
  for key in next, b do
    if a[key] == nil then
      return false
    end
  end
  return true
end

--- Puts into the settings what still holds of an earlier run. Returns the family of the new one.
--- Nothing lasts of a map that is written in Lua, which may change unseen.
---@param earlier? peas.Ending
---@param settings peas.LoopSettings
---@return peas.Family
function start.resume(earlier, settings)
  local terms, family = settings.statement.terms, earlier and earlier.family
  settings.multipliers = multipliers(earlier, settings.statement)
  if settings.multipliers then
    settings.admm_step = settings.admm_step or earlier.admm_step
    settings.cold_work = earlier.cold_work
  end
  local same, lasting = family and family.terms and #family.terms == #terms, family ~= nil
  for place, term in ipairs(family and terms or {}) do
    for _, link in ipairs(term.map or {}) do
      lasting = lasting and link.stage.kind ~= "custom"
    end
    same = same and lasting and is_same(term.map, family.terms[place].map)
  end
  settings.memory = same and family.memory or lasting
  return family or {}
end

return start
