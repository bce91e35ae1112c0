--- A report's figures: results, convergence against iterations and against time, and performance
--- profiles.
local convergence = require "peas.results.convergence"
local curves = require "peas.plot.curves"
local arrangement = require "peas.results.arrangement"
local measure = require "peas.report.measure"
local outcomes = require "peas.report.outcomes"
local pages = require "peas.report.pages"
local panel = require "peas.plot.panel"
local text = require "peas.plot.text"

local figures = {}

--- Columns that cost too much to be computed at every iteration.
local OCCASIONAL = { gap = true, primal_residual = true, dual_residual = true }
--- In seconds: the time of a shorter run says more of the machine's state than of the method.
local SHORT_RUN = 0.01
--- The letters of a title that fit above one panel, and above more.
local NARROW, WIDE = 80, 112

local PROFILE = "Dolan–Moré profile: the share of the %d problems that are solved within a factor "
  .. "of the best. A problem is solved when %s."

--- One panel against iterations and against time; nil for one that would be empty.
---@param results peas.Results
---@param cases table a group of cases
---@param solvers table[]
---@return {x: table?, seconds: table?}
local function convergence_panels(results, cases, solvers)
  local plan, panels = results.layout, {}
  local by_solver = pages.by_solver(cases, plan)
  local shown = {}
  for _, solver in ipairs(solvers) do
    local group = by_solver[solver.identity] or {}
    table.move(group, 1, #group, #shown + 1, shown)
  end
  local gaps = convergence.gaps(results, plan.baseline == "min" and cases or shown)
  for _, along in ipairs({ "x", plan.x ~= "seconds" and "seconds" or nil }) do
    local drawn = {}
    for _, solver in ipairs(solvers) do
      local runs = {}
      for _, case in ipairs(by_solver[solver.identity] or {}) do
        local gap = gaps[case]
        if gap and gap[along] then
          runs[#runs + 1] = OCCASIONAL[plan.y] and measure.where_computed(gap[along], gap.y)
            or { x = gap[along], y = gap.y }
        end
      end
      drawn[#drawn + 1] = runs[1] and pages.styled(measure.band(runs), solver)
    end
    local least, most = curves.extent(drawn, { "y", "low" })
    local decays = plan.baseline or plan.floor or least >= 0 and most > 0
    panels[along] = drawn[1]
      and {
        curves = drawn,
        title = cases.label ~= "" and cases.label or nil,
        log = plan.log or decays and "y" or "none",
      }
  end
  return panels
end

--- What a reader must know about the times, as the end of a caption.
---@param results peas.Results
---@return string
local function about_times(results)
  local seconds = {}
  for _, case in ipairs(results) do
    seconds[#seconds + 1] = case.seconds == case.seconds and case.seconds or nil
  end
  local median = seconds[1] and measure.median(seconds) or math.huge
  local short = " Each case was timed once, and half took at most %.2g ms, so expect noise."
  local note = results.layout.time_note
  return (note and " " .. note or "") .. (median < SHORT_RUN and short:format(1e3 * median) or "")
end

--- The name of what is drawn, such as "value − least".
---@param plan peas.results.Layout
---@return string
function figures.quantity(plan)
  return plan.ylabel or panel.quantity(plan.y, plan.baseline) or "y"
end

---@param results peas.Results
---@param solvers table[]
---@return peas.report.Figure?
local function profile(results, solvers)
  local plan, panels = results.layout, {}
  for _, unit in ipairs(#solvers > 1 and { "iterations", "seconds" } or {}) do
    local profiles = measure.profiles(results, solvers, unit)
    for i, curve in ipairs(profiles or {}) do
      pages.styled(curve, solvers[i])
    end
    local name = unit == "iterations" and plan.target and plan.count == "t" and "time t" or unit
    panels[#panels + 1] = profiles
      and { curves = profiles, xlabel = name .. ", relative to the best" }
  end
  local solved = plan.target and ("%s ≤ %g"):format(figures.quantity(plan), plan.target)
    or "the status is converged or finished"
  return panels[1]
    and {
      name = "profile",
      caption = PROFILE:format(#arrangement.groups(results, plan.problem), solved)
        .. about_times(results),
      panels = panels,
      options = { log = "x", ylabel = "share of problems", yrange = { -0.02, 1.02 } },
    }
end

--- The figures by section: `result`, `x` (against iterations), `seconds` and `profile`.
---@param results peas.Results
---@return table<string, peas.report.Figure[]>
function figures.of(results)
  local plan, used, ylabel = results.layout, {}, figures.quantity(results.layout)
  local is_compared = plan.count or not plan.result
  local solvers = is_compared and pages.solvers(results, plan) or {}
  local sections = { x = {}, seconds = {}, profile = { profile(results, solvers) } }
  for _, page in ipairs(plan.count and pages.of(results, plan, used) or {}) do
    local lists = { x = {}, seconds = {} }
    for _, group in ipairs(page) do
      for along, drawn in pairs(convergence_panels(results, group, solvers)) do
        table.insert(lists[along], drawn)
      end
    end
    for along, panels in pairs(lists) do
      local xlabel = along == "x" and panel.quantity(plan.x) or "seconds"
      local caption = pages.caption(page, plan, ylabel, xlabel)
      local note = xlabel == "seconds" and plan.time_note
      sections[along][#sections[along] + 1] = panels[1]
        and {
          name = along == "x" and page.name or page.name .. "-time",
          caption = xlabel == "seconds" and caption .. about_times(results) or caption,
          panels = panels,
          options = {
            title = note and text.shorten(note, panels[2] and WIDE or NARROW) or nil,
            xlabel = xlabel,
            ylabel = ylabel,
            floor = plan.floor,
          },
        }
    end
  end
  sections.result = outcomes.figures(results, used)
  return sections
end

return figures
