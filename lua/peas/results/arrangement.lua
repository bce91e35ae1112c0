--- Which of a grid's keys choose the figure, the panel and the colour, and what is drawn.
local check = require "peas.results.options"
local columns = require "peas.results.columns"
local grid = require "peas.results.grid"
local json = require "peas.results.json"
local merged = require "peas.merged"

--- Every key that varies is in one of four lists. `problem` holds all but the colour's.
---@class peas.results.Roles
---@field figure string[]
---@field panel string[]
---@field color string[]
---@field over string[]
---@field problem string[]

--- The figures of results. Their curves run along one key, which has no other role.
---@class peas.results.ResultLayout: peas.results.Roles, peas.ReportOptions
---@field along? string
---@field y string[]

--- The options for the convergence curves and the comparison.
---@class peas.results.Layout: peas.results.Roles, peas.ReportOptions
---@field count? string the column that counts iterations, or time in a flow; nil without curves
---@field result? peas.results.ResultLayout
---@field undrawn? boolean whether the x or the y that was asked for cannot be drawn
---@field notes string[]

local arrangement = {}

local ROLES = { "figure", "panel", "color", "over" }

--- Splits cases by the values of some keys, in the order in which these first occur. A group is a
--- list of cases with a `label`: "gradient, p = 2".
---@param cases peas.StoredCase[]
---@param keys string[]
---@return table[]
function arrangement.groups(cases, keys)
  local groups, by_identity = {}, {}
  for _, case in ipairs(cases) do
    local parts = {}
    for i, key in ipairs(keys) do
      parts[i] = grid.identity(case.parameters[key])
    end
    local identity = table.concat(parts, ";")
    local group = by_identity[identity]
    if not group then
      local words = {}
      for _, key in ipairs(keys) do
        local value = case.parameters[key]
        local bare = type(value) == "string" and value ~= "" and not tonumber(value)
        words[#words + 1] = bare and value
          or value ~= nil and key .. " = " .. grid.show(value)
          or nil
      end
      group = { identity = identity, label = table.concat(words, ", ") }
      groups[#groups + 1], by_identity[identity] = group, group
    end
    group[#group + 1] = case
  end
  return groups
end

--- The keys to which some options give a role.
---@param options peas.ReportOptions
---@return table<string, boolean>
local function keys_with_roles(options)
  local keys = {}
  for _, role in ipairs(ROLES) do
    for _, key in ipairs(options[role] or {}) do
      keys[key] = true
    end
  end
  return keys
end

--- Gives a role to each key that varies and has none. Seeds are summed up. Otherwise the curves
--- take the key `method`, or else the one with the most values, and the panels take the rest.
---@param self peas.results.Roles
---@param results peas.Results
---@param reserved? string a key that is to get no role
local function assign_roles(self, results, reserved)
  local taken, free, sizes = keys_with_roles(self), {}, {}
  taken[reserved or false] = true
  for _, key in ipairs(results.keys) do
    sizes[key] = taken[key] and 0 or #arrangement.groups(results, { key })
    if sizes[key] > 1 and key == "seed" and not self.over then
      self.over = { key }
    elseif sizes[key] > 1 then
      free[#free + 1] = key
    end
  end
  if not self.color and not self.panel then
    local best = 1
    for i, key in ipairs(free) do
      local larger = free[best] ~= "method" and sizes[key] > sizes[free[best]]
      best = (key == "method" or larger) and i or best
    end
    self.color = { free[1] and table.remove(free, best) }
  end
  local rest = self.panel and "color" or "panel"
  for _, role in ipairs(ROLES) do
    self[role] = self[role] or {}
  end
  table.move(free, 1, #free, #self[rest] + 1, self[rest])
  self.problem = {}
  for _, role in ipairs({ "figure", "panel", "over" }) do
    table.move(self[role], 1, #self[role], #self.problem + 1, self.problem)
  end
end

--- The roles that some options give, without those of certain keys.
---@param options peas.ReportOptions
---@param dropped table<string, boolean>
---@return table<string, string[]>
local function roles_without(options, dropped)
  local roles = {}
  for _, role in ipairs(ROLES) do
    roles[role] = options[role] and {}
    for _, key in ipairs(options[role] or {}) do
      roles[role][#roles[role] + 1] = not dropped[key] and key or nil
    end
  end
  return roles
end

--- Whether all values of a key are finite numbers.
---@param results peas.Results
---@param key string
---@return boolean
function arrangement.is_numeric(results, key)
  for _, case in ipairs(results) do
    local value = case.parameters[key]
    if value ~= nil and not (type(value) == "number" and math.abs(value) < math.huge) then
      return false
    end
  end
  return true
end

--- The key along which results are drawn unless `x` names one. The seed comes last, a key without
--- a role goes before one with, numbers go before names, and then more values before fewer.
---@param results peas.Results
---@param taken table<string, boolean>
---@param only_free boolean whether only numbers without a role will do
---@return string?
local function choose_along(results, taken, only_free)
  local best, best_rank, best_size = nil, only_free and 7 or 0, 1
  for _, key in ipairs(results.keys) do
    local size = #arrangement.groups(results, { key })
    local rank = (key ~= "seed" and 4 or 0) + (taken[key] and 0 or 2)
    rank = rank + (arrangement.is_numeric(results, key) and 1 or 0)
    if size > 1 and (rank > best_rank or rank == best_rank and size > best_size) then
      best, best_rank, best_size = key, rank, size
    end
  end
  return best
end

--- Notes why a name cannot be drawn, and returns whether it can.
---@param self peas.results.Layout
---@param known peas.results.Columns
---@param name? string
---@return boolean
local function can_draw(self, known, name)
  local objection = known:objection(name, self.target)
  self.notes[#self.notes + 1], self.undrawn = objection, self.undrawn or objection ~= nil
  return not objection
end

--- Completes the layout of the figures of results; nil if there is none to draw.
---@param self peas.results.Layout whose roles are still those that were given
---@param result table
---@param results peas.Results
---@param known peas.results.Columns
---@return peas.results.ResultLayout?
local function lay_out_result(self, result, results, known)
  local names = {}
  for _, name in ipairs(result.y) do
    names[#names + 1] = can_draw(self, known, name) and name or nil
  end
  result.y, result.along =
    names,
    known.keys[result.x] and result.x or choose_along(
      results,
      keys_with_roles(self),
      result.x ~= nil
    )
  result.x = result.x or result.along or results.keys[1]
  result.along = result.along or known.keys[result.x] and result.x or nil
  for role, keys in pairs(roles_without(self, { [result.along or false] = true })) do
    result[role] = (keys[1] or not self[role][1]) and keys or nil
  end
  assign_roles(result, results, result.along)
  return can_draw(self, known, result.x) and result or nil
end

--- Chooses the columns of the convergence curves among those that the most traces have.
---@param self peas.results.Layout
---@param known peas.results.Columns
local function choose_columns(self, known)
  local x_known, y_known = can_draw(self, known, self.x), can_draw(self, known, self.y)
  local first = known.first
  if first and x_known and y_known then
    self.count = known:commonest({ "k", "t", first[1] })
    local usual = self.baseline and { "value" } or { "gap", "grad_norm", "value" }
    usual[#usual + 1] = first[#first]
    self.x, self.y = self.x or self.count, self.y or known:commonest(usual)
  end
end

---@param results peas.Results
---@param stored any the script's options
---@param choices? peas.ReportOptions take their place
---@return peas.results.Layout
function arrangement.new(results, stored, choices)
  local script, changes = check(stored, results.keys), check(choices, results.keys)
  local known = columns.of(results)
  local options = merged(script, roles_without(script, keys_with_roles(changes)), changes)
  local is_new = changes.y and json.encode(changes.y) ~= json.encode(script.y or false)
  if is_new then
    options.ylabel, options.baseline, options.floor, options.target = nil, nil, nil, nil
  end
  local convergence, result = known:split(options)
  if is_new and result and not known:is_traced(changes.y) then
    convergence, result.log = known:split(script), nil
  end
  for _, name in ipairs({ "x", "y", "ylabel", "log", "baseline", "floor", "target" }) do
    options[name] = convergence[name]
  end
  options.notes = {}
  options.result = result and lay_out_result(options, result, results, known)
  assign_roles(options, results)
  choose_columns(options, known)
  return options
end

return arrangement
