--- The figures of results: a column of the summary against a parameter, or against another column.
local curves = require "peas.plot.curves"
local gnuplot = require "peas.plot.gnuplot"
local grid = require "peas.results.grid"
local arrangement = require "peas.results.arrangement"
local measure = require "peas.report.measure"
local pages = require "peas.report.pages"
local panel = require "peas.plot.panel"
local store = require "peas.results.store"
local text = require "peas.plot.text"

local outcomes = {}

--- An axis of positive values is logarithmic from these ratios of its ends on.
local LOG_X_RATIO, LOG_Y_RATIO = 8, 100
--- In points: what a panel needs beside its x axis, and the most that it may take.
local MARGIN, WIDEST = 80, 900

--- A column's number in each finished case. A column of the traces counts with its last entry, and
--- a target that was never reached as infinite.
---@param results peas.Results
---@param name string
---@return table<peas.StoredCase, number>
local function values_of(results, name)
  local values = {}
  for _, case in ipairs(results) do
    if case.record and store.is_finished(case) then
      local value = case[name]
      if value == nil and name:find("_to_target$") then
        value = math.huge
      elseif value == nil then
        local column = rawget(results.folder:trace(case.record, { [name] = true }) or {}, name)
        value = column and column[#column]
      end
      values[case] = type(value) == "number" and value == value and value or nil
    end
  end
  return values
end

--- Subtracts the baseline from the values, and raises them to the floor.
---@param results peas.Results
---@param values table<peas.StoredCase, number>
local function shift(results, values)
  local plan = results.layout.result
  for _, problem in ipairs(arrangement.groups(results, plan.problem)) do
    local least = math.huge
    for _, case in ipairs(problem) do
      least = math.min(least, values[case] or least)
    end
    local baseline = plan.baseline == "min" and (math.abs(least) < math.huge and least or 0)
    baseline = baseline or plan.baseline or 0
    for _, case in ipairs(problem) do
      values[case] = values[case] and math.max(values[case] - baseline, plan.floor or -math.huge)
    end
  end
end

--- Where each case stands on the x axis. The values of a parameter that are not all finite numbers
--- stand at 1, 2, ..., in the grid's order.
---@param results peas.Results
---@return table<peas.StoredCase, number>
---@return string[]? categories
local function places_of(results)
  local plan, places, names = results.layout.result, {}, {}
  if plan.x ~= plan.along then
    return values_of(results, plan.x)
  end
  local numeric = arrangement.is_numeric(results, plan.x)
  for _, group in ipairs(arrangement.groups(results, { plan.x })) do
    local value = group[1].parameters[plan.x]
    names[#names + 1] = value ~= nil and grid.show(value) or nil
    for _, case in ipairs(value ~= nil and group or {}) do
      places[case] = numeric and value or #names
    end
  end
  return places, not numeric and names or nil
end

--- The median, the least and the greatest at each value of the key that the curve runs along.
---@param cases peas.StoredCase[]
---@param plan peas.results.ResultLayout
---@param xs table<peas.StoredCase, number>
---@param ys table<peas.StoredCase, number>
---@return peas.plot.Curve? nil if it has no point
local function curve_of(cases, plan, xs, ys)
  local points = {}
  for _, group in ipairs(arrangement.groups(cases, { plan.along })) do
    local across, up = {}, {}
    for _, case in ipairs(group) do
      if xs[case] and ys[case] then
        across[#across + 1], up[#up + 1] = xs[case], ys[case]
      end
    end
    if up[1] then
      local point = { x = measure.median(across), y = measure.median(up) }
      local along = group[1].parameters[plan.along]
      point.low, point.high = up[1], up[#up]
      point.order = plan.x ~= plan.along and type(along) == "number" and along or point.x
      points[#points + 1] = point
    end
  end
  table.sort(points, function(a, b)
    return a.order < b.order
  end)
  local curve = { x = {}, y = {}, low = plan.over[1] and {}, high = plan.over[1] and {} }
  for name, list in pairs(curve) do
    for i, point in ipairs(points) do
      list[i] = point[name]
    end
  end
  curve.points = true
  return points[1] and curve
end

--- Whether the places are spaced more evenly on a logarithmic axis than on a linear one.
---@param places table<peas.StoredCase, number>
---@return boolean
local function is_geometric(places)
  local sorted, widest, widest_ratio = {}, 0, 1
  for _, place in pairs(places) do
    sorted[#sorted + 1] = place < math.huge and place or nil
  end
  table.sort(sorted)
  local least, most = sorted[1], sorted[#sorted]
  if not least or least <= 0 or most < LOG_X_RATIO * least then
    return false
  end
  for i = 2, #sorted do
    widest = math.max(widest, sorted[i] - sorted[i - 1])
    widest_ratio = math.max(widest_ratio, sorted[i] / sorted[i - 1])
  end
  return math.log(widest_ratio) / math.log(most / least) < widest / (most - least)
end

--- The size of a panel that is wide enough for the names under it, within reason.
---@param categories string[]
---@param count integer of panels
---@return number[]
local function size_for(categories, count)
  local longest = 0
  for _, name in ipairs(categories) do
    longest = math.max(longest, text.length(name))
  end
  local needed = MARGIN + #categories * (longest + 2) * gnuplot.letter
  local width, height = table.unpack(count == 1 and { 480, 310 } or { 330, 225 })
  return { math.min(math.max(needed, width), WIDEST), height }
end

--- The figures of one column.
---@param results peas.Results
---@param name string
---@param used table<string, boolean>
---@param figures peas.report.Figure[] receives them
local function add_figures(results, name, used, figures)
  local plan, ys = results.layout.result, values_of(results, name)
  local xs, categories = places_of(results)
  local solvers, before = pages.solvers(results, plan), #figures
  local log_x = not categories and (plan.log or is_geometric(xs) and "x" or ""):match("x") or ""
  local ylabel = #plan.y == 1 and plan.ylabel or panel.quantity(name, plan.baseline)
  shift(results, ys)
  for _, page in ipairs(pages.of(results, plan, used, name .. "-against-" .. plan.x)) do
    local panels, missing = {}, 0
    for _, cases in ipairs(page) do
      local drawn, by_solver = {}, pages.by_solver(cases, plan)
      for _, solver in ipairs(solvers) do
        local curve = curve_of(by_solver[solver.identity] or {}, plan, xs, ys)
        drawn[#drawn + 1] = curve and pages.styled(curve, solver)
      end
      for _, case in ipairs(cases) do
        missing = missing + (xs[case] and ys[case] and 0 or 1)
      end
      local least, most = curves.extent(drawn, { "y", "low", "high" })
      local wide = least > 0 and most >= LOG_Y_RATIO * least
      local log = log_x .. ((plan.log or wide and "y" or ""):match("y") or "")
      local title = cases.label ~= "" and cases.label or nil
      panels[#panels + 1] = drawn[1]
        and { curves = drawn, title = title, log = log ~= "" and log or "none" }
    end
    local caption = pages.caption(page, plan, ylabel, plan.x)
    if plan.along and plan.along ~= plan.x then
      caption = caption .. (" Each point is a value of %s."):format(plan.along)
    end
    if missing > 0 then
      local cases = missing == 1 and "One case has" or missing .. " cases have"
      caption = caption .. (" %s no such numbers to show."):format(cases)
    end
    local options = { xlabel = plan.x, ylabel = ylabel, categories = categories }
    options.size = categories and size_for(categories, #panels)
    figures[#figures + 1] = panels[1]
      and { name = page.name, caption = caption, panels = panels, options = options }
  end
  if #figures == before and results.pending + results.failed < #results then
    pages.note(results, "No case has numbers for both %s and %s.", plan.x, name)
    results.layout.undrawn = true
  end
end

---@param results peas.Results
---@param used table<string, boolean> the names that other figures have, in lower case
---@return peas.report.Figure[]
function outcomes.figures(results, used)
  local figures, plan = {}, results.layout.result
  for _, name in ipairs(plan and plan.y or {}) do
    add_figures(results, name, used, figures)
  end
  return figures
end

return outcomes
