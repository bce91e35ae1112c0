--- The numbers behind a report: costs, medians and performance profiles.
local arrangement = require "peas.results.arrangement"

local measure = {}

--- A median curve has at most this many points.
local MOST_POINTS = 2000

--- What a case spent on solving its problem: infinite if it has not solved it.
---@param plan peas.results.Layout
---@param case peas.StoredCase
---@param unit "iterations"|"seconds"
---@return number
function measure.cost(plan, case, unit)
  local solved = case.status == "converged" or case.status == "finished"
  local cost = case[unit .. "_to_target"] or not plan.target and solved and case[unit]
  return cost and cost == cost and cost or math.huge
end

--- Sorts the values, and returns their median.
---@param values number[]
---@return number
function measure.median(values)
  table.sort(values)
  local lower, upper = values[(#values + 1) // 2], values[#values // 2 + 1]
  return lower == upper and lower or lower / 2 + upper / 2
end

--- The points of a column that is computed only now and then, and repeated or NaN in between. Its
--- last entry stays, so that the curve is as long as the run.
---@param x number[]
---@param y number[]
---@return {x: number[], y: number[]}
function measure.where_computed(x, y)
  local curve = { x = {}, y = {} }
  for i, value in ipairs(y) do
    if i == #y or value == value and value ~= curve.y[#curve.y] then
      curve.x[#curve.x + 1], curve.y[#curve.y + 1] = x[i], value
    end
  end
  return curve
end

--- A curve's value at x, which is before its point i + 1. Between positive values it changes by a
--- constant factor, as a straight line on a logarithmic axis does.
---@param curve {x: number[], y: number[]}
---@param i integer
---@param x number
---@return number
local function interpolate(curve, i, x)
  local from, to = curve.y[i], curve.y[i + 1]
  if not (to and x > curve.x[i] and math.abs(to - from) < math.huge) then
    return from
  end
  local part = (x - curve.x[i]) / (curve.x[i + 1] - curve.x[i])
  return from > 0 and to > 0 and from ^ (1 - part) * to ^ part or from + part * (to - from)
end

--- The pointwise median, least and greatest of some curves. After its end, a run stays at its last
--- value, so that runs which stop early still count. The median itself ends once most runs have.
---@param list {x: number[], y: number[]}[]
---@return {x: number[], y: number[], low: number[]?, high: number[]?}
function measure.band(list)
  if #list == 1 then
    return { x = list[1].x, y = list[1].y }
  end
  local seen, places, cursors = {}, {}, {}
  for i, curve in ipairs(list) do
    cursors[i] = 1
    for _, x in ipairs(curve.x) do
      if x == x and not seen[x] then
        seen[x], places[#places + 1] = true, x
      end
    end
  end
  table.sort(places)
  local band, count = { x = {}, y = {}, low = {}, high = {} }, math.min(#places, MOST_POINTS)
  for n = 1, count do
    local x, values = places[1 + (n - 1) * (#places - 1) // math.max(1, count - 1)], {}
    local ended = 0
    for i, curve in ipairs(list) do
      while curve.x[cursors[i] + 1] and curve.x[cursors[i] + 1] <= x do
        cursors[i] = cursors[i] + 1
      end
      local value = interpolate(curve, cursors[i], x)
      values[i] = value == value and value or math.huge
      ended = ended + (curve.x[#curve.x] < x and 1 or 0)
    end
    local median = measure.median(values)
    band.x[n], band.y[n] = x, ended > #list / 2 and 0 / 0 or median
    band.low[n], band.high[n] = values[1], values[#values]
  end
  return band
end

--- Dolan and Moré's profiles: for each solver, the share of all problems that it solves within x
--- times the least cost of any solver, as a staircase.
---@param results peas.Results
---@param solvers table[] groups of cases
---@param unit "iterations"|"seconds"
---@return {x: number[], y: number[]}[]? nil if no problem was solved
function measure.profiles(results, solvers, unit)
  local plan, ratios, largest = results.layout, {}, nil
  local problems = arrangement.groups(results, plan.problem)
  local least_cost = unit == "iterations" and plan.count ~= "t" and 1 or 1e-9
  for _, problem in ipairs(problems) do
    local best = math.huge
    for _, case in ipairs(problem) do
      ratios[case] = math.max(least_cost, measure.cost(plan, case, unit))
      best = math.min(best, ratios[case])
    end
    for _, case in ipairs(problem) do
      ratios[case] = ratios[case] < math.huge and ratios[case] / best or nil
      largest = ratios[case] and math.max(largest or 1, ratios[case]) or largest
    end
  end
  local profiles = {}
  for s, solver in ipairs(largest and solvers or {}) do
    local sorted, x, y = {}, { 1 }, { 0 }
    for _, case in ipairs(solver) do
      sorted[#sorted + 1] = ratios[case]
    end
    table.sort(sorted)
    for i, ratio in ipairs(sorted) do
      if ratio > x[#x] then
        table.move({ ratio, ratio }, 1, 2, #x + 1, x)
        y[#y + 1] = y[#y]
      end
      y[#x] = i / #problems
    end
    x[#x + 1], y[#y + 1] = math.max(2, 1.2 * largest), y[#y]
    profiles[s] = { x = x, y = y }
  end
  return largest and profiles
end

return measure
