--- A sweep's tables: the summary, and the comparison of its solvers.
local csv = require "peas.io.csv"
local figures = require "peas.report.figures"
local grid = require "peas.results.grid"
local arrangement = require "peas.results.arrangement"
local measure = require "peas.report.measure"
local store = require "peas.results.store"
local text = require "peas.plot.text"

--- A row has a `label`, the least cost as `best`, and for each solver a cost, which is infinite if
--- the problem was not solved, or false if the grid has no such case.
---@class peas.report.Comparison
---@field title string
---@field footnote? string
---@field remark? string why a case may have a cost, though it has not converged
---@field solvers string[]
---@field [integer] table

local tables = {}

local MOST_SOLVERS, MOST_ROWS = 12, 200

--- The lines of `summary.csv`.
---@param results peas.Results
---@param put fun(line: string)
function tables.summary(results, put)
  local columns = { table.unpack(results.columns) }
  table.move({ "message", "trace" }, 1, 2, #columns + 1, columns)
  columns[#columns + 1] = results.stale > 0 and results.stale_column or nil
  put(csv.row(columns))
  for _, case in ipairs(results) do
    local row = { n = #columns }
    for j, name in ipairs(columns) do
      if name == "trace" then
        row[j] = store.trace_path(case.record)
      else
        row[j] = case[name]
      end
    end
    put(csv.row(row))
  end
end

--- Says how many cases have reached the target and then run into a limit, if any have.
---@param results peas.Results
---@return string?
local function limited(results)
  local count, reached = 0, 0
  for _, case in ipairs(results) do
    if case.status == "max_iter" or case.status == "max_seconds" then
      count = count + 1
      reached = reached + (measure.cost(results.layout, case, "iterations") < math.huge and 1 or 0)
    end
  end
  local message = "A status tells of the solver's own stopping test, not of this target: "
    .. "of the %d case%s that ended at a limit, %d had reached the target before."
  return reached > 0 and message:format(count, count == 1 and "" or "s", reached) or nil
end

--- The median iterations of each solver in each panel; nil if there is nothing to compare, or
--- too much for a table.
---@param results peas.Results
---@return peas.report.Comparison?
function tables.comparison(results)
  local plan, counted = results.layout, false
  local solvers = arrangement.groups(results, plan.color)
  local keys = table.move(plan.problem, 1, #plan.figure + #plan.panel, 1, {})
  local groups = arrangement.groups(results, keys)
  if #solvers < 2 or #solvers > MOST_SOLVERS or #groups > MOST_ROWS then
    return nil
  end
  -- Where the panels' keys tell the rows apart, the figure's need not be named.
  local panels = arrangement.groups(results, plan.panel)
  local comparison, column =
    { solvers = {}, footnote = plan.footnote, remark = limited(results) }, {}
  for j, solver in ipairs(solvers) do
    comparison.solvers[j], column[solver.identity] = solver.label, j
  end
  for i, group in ipairs(#panels == #groups and panels or groups) do
    local row = { label = group.label, best = math.huge }
    for j = 1, #solvers do
      row[j] = false
    end
    for _, cases in ipairs(arrangement.groups(group, plan.color)) do
      local costs = {}
      for n, case in ipairs(cases) do
        costs[n], counted = measure.cost(plan, case, "iterations"), counted or case.iterations
      end
      row[column[cases.identity]] = measure.median(costs)
      row.best = math.min(row.best, row[column[cases.identity]])
    end
    comparison[i] = row
  end
  local goal = plan.target and ("until %s ≤ %g"):format(figures.quantity(plan), plan.target)
  local median = plan.over[1] and (", median over %s"):format(table.concat(plan.over, ", ")) or ""
  local unit = goal and plan.count == "t" and "Time t" or "Iterations"
  comparison.title = ("%s %s%s"):format(unit, goal or "to convergence", median)
  return (counted or goal) and comparison or nil
end

--- A cost as a cell: a dash stands for "never".
---@param cost number|false
---@return string
function tables.cell(cost)
  return not cost and "" or cost == math.huge and "-" or grid.show(cost)
end

--- The comparison for a terminal, with a star at the best of each row.
---@param comparison peas.report.Comparison
---@return string
function tables.plain(comparison)
  local rows, widths, lines = { { "" } }, {}, { comparison.title .. " (* fewest, - never)", "" }
  for j, label in ipairs(comparison.solvers) do
    rows[1][j + 1] = text.printable(label) .. " "
  end
  for i, row in ipairs(comparison) do
    rows[i + 1] = { text.printable(row.label) }
    for j, cost in ipairs(row) do
      rows[i + 1][j + 1] = tables.cell(cost)
        .. (cost == row.best and cost < math.huge and "*" or " ")
    end
  end
  for _, row in ipairs(rows) do
    for j, cell in ipairs(row) do
      widths[j] = math.max(widths[j] or 0, text.length(cell))
    end
  end
  for _, row in ipairs(rows) do
    for j, cell in ipairs(row) do
      local padding = (" "):rep(widths[j] - text.length(cell))
      row[j] = j == 1 and cell .. padding or padding .. cell
    end
    lines[#lines + 1] = table.concat(row, " "):gsub(" +$", "")
  end
  lines[#lines + 1] = comparison.footnote and "\n" .. text.printable(comparison.footnote)
  lines[#lines + 1] = comparison.remark
  return table.concat(lines, "\n")
end

return tables
