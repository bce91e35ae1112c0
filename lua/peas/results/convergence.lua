--- How far each stored case is from the solution of its problem, along its trace.
local columns = require "peas.results.columns"
local curves = require "peas.plot.curves"
local arrangement = require "peas.results.arrangement"
local least = require "peas.plot.least"

local convergence = {}

--- For each case that has the column to draw: `y` less its baseline, `x`, `count` and `seconds`.
---@param results peas.Results
---@param cases peas.StoredCase[] whole problems, since these share their baseline
---@return table<peas.StoredCase, {x: number[]?, y: number[], count: number[], seconds: number[]?}>
function convergence.gaps(results, cases)
  local plan, gaps = results.layout, {}
  for _, problem in ipairs(plan.count and arrangement.groups(cases, plan.problem) or {}) do
    local list = {}
    local wanted = { [plan.count] = true, [plan.x] = true, [plan.y] = true, seconds = true }
    wanted.primal_residual = wanted.primal_residual or plan.y == "value"
    for _, case in ipairs(problem) do
      local trace = results.folder:trace(case.record, wanted)
      local gap = { x = plan.x, y = plan.y, count = plan.count, seconds = "seconds" }
      for field, name in pairs(gap) do
        local column = trace and rawget(trace, name)
        gap[field] = column and type(column[1]) == "number" and column or nil
      end
      local has_no_gap = plan.baseline and plan.y == "value" and least.is_absent(case)
      if gap.count and gap.y and not has_no_gap then
        gap.residual = least.residual(trace, plan.y)
        gaps[case] = gap
        list[#list + 1] = gaps[case]
      end
    end
    local baseline = plan.baseline == "min" and curves.minimum(list) or plan.baseline
    for _, gap in ipairs(baseline and baseline < math.huge and list or {}) do
      local values = gap.y
      gap.y = {}
      for i, value in ipairs(values) do
        gap.y[i] = curves.excess(gap, value, baseline)
      end
    end
  end
  return gaps
end

--- The first place in a curve that meets the target. The value of a sum may cross the minimum by
--- chance, so it must also stay there.
---@param gap {y: number[], residual: number?}
---@param target number
---@return integer?
local function arrival(gap, target)
  local first
  for i, value in ipairs(gap.y) do
    first = value <= target and (first or i) or nil
    if first and not gap.residual then
      break
    end
  end
  return first
end

--- Notes in each case when it met the report's target, and returns the new fields' names.
---@param results peas.Results
---@return string[]
function convergence.targets(results)
  local plan = results.layout
  for _, problem in ipairs(plan.target and arrangement.groups(results, plan.problem) or {}) do
    for case, gap in pairs(convergence.gaps(results, problem)) do
      local i = not least.is_absent(case) and arrival(gap, plan.target)
      if i then
        case.iterations_to_target = gap.count[i]
        case.seconds_to_target = gap.seconds and gap.seconds[i]
      end
    end
  end
  return plan.target and columns.to_target or {}
end

return convergence
