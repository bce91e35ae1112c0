--- What a report's figures share: a style for each curve, the cases of each figure, and captions.
local figure_style = require("peas.plot.figure").style
local grid = require "peas.results.grid"
local arrangement = require "peas.results.arrangement"
local merged = require "peas.merged"
local set = require "peas.set"

--- What `peas.plot.panels` is to draw, and the name of its files.
---@alias peas.report.Figure {name: string, caption: string, panels: table[], options: table}

local pages = {}

--- More than this could not be read. A figure with too many panels goes on in another.
local MOST_CURVES, MOST_PANELS, MOST_FIGURES = 20, 12, 12

local BAND = " Lines are medians over %s, and bands reach from the least to the greatest."

--- Adds a note to the report, unless it is there.
---@param results peas.Results
---@param format string
---@param ... any
function pages.note(results, format, ...)
  local notes, note = results.layout.notes, format:format(...)
  notes[#notes + 1] = not set(notes)[note] and note or nil
end

--- The values of the colour's keys, as groups of cases with a `style`.
---@param results peas.Results
---@param roles peas.results.Roles
---@return table[]
function pages.solvers(results, roles)
  local solvers = arrangement.groups(results, roles.color)
  if #solvers > MOST_CURVES then
    local note = "The figures show the first %d of %d values of %s."
    pages.note(results, note, MOST_CURVES, #solvers, table.concat(roles.color, ", "))
  end
  solvers = table.move(solvers, 1, MOST_CURVES, 1, {})
  for i, solver in ipairs(solvers) do
    solver.style = merged(figure_style(i), (results.layout.styles or {})[solver.label] or {})
  end
  return solvers
end

--- The cases of each solver in a panel, by the solver's identity.
---@param cases peas.StoredCase[]
---@param roles peas.results.Roles
---@return table<string, peas.StoredCase[]>
function pages.by_solver(cases, roles)
  local by_solver = {}
  for _, group in ipairs(arrangement.groups(cases, roles.color)) do
    by_solver[group.identity] = group
  end
  return by_solver
end

---@param curve table
---@param solver table
---@return table curve
function pages.styled(curve, solver)
  curve.label = solver.label ~= "" and solver.label or nil
  for name, value in pairs(solver.style) do
    curve[name] = value
  end
  return curve
end

--- The cases by figure and by panel.
---@param results peas.Results
---@param roles peas.results.Roles
---@param used table<string, boolean> the names that other figures have, in lower case
---@param stem? string starts the name of each figure
---@return table[] pages each a list of groups, with a `name` and a `label`
function pages.of(results, roles, used, stem)
  local all = {}
  for _, group in ipairs(arrangement.groups(results, roles.figure)) do
    local panels = arrangement.groups(group, roles.panel)
    local slug = grid.slug((stem or "") .. " " .. group.label:gsub(" = ", "-"))
    for first = 1, #panels, MOST_PANELS do
      local page = table.move(panels, first, first + MOST_PANELS - 1, 1, {})
      local base, number = slug == "" and "convergence" or slug, 1
      page.name, page.label = base, group.label
      while
        used[page.name:lower()]
        or page.name:lower() == "profile"
        or page.name:find("%-time$")
      do
        number = number + 1
        page.name = base .. "-" .. number
      end
      all[#all + 1], used[page.name:lower()] = page, true
    end
  end
  if #all > MOST_FIGURES then
    local note = "Only the first %d of %d figures are drawn; the option `over` sums up more keys."
    pages.note(results, note, MOST_FIGURES, #all)
  end
  return table.move(all, 1, MOST_FIGURES, 1, {})
end

--- Such as "The figure shows error against alpha for n = 10, with a curve for each method."
---@param page table
---@param roles peas.results.Roles
---@param y string
---@param x string
---@return string
function pages.caption(page, roles, y, x)
  -- A key that is called `figure` numbers or names the figures.
  local title = #roles.figure == 1 and roles.figure[1] == "figure" and page.label ~= ""
  local subject = title and "Figure " .. page.label:gsub("^figure = ", "") or "The figure"
  local scope = not title and page.label ~= "" and " for " .. page.label or ""
  local parts = {}
  for _, role in ipairs({ { "panel", "a panel" }, { "color", "a curve" } }) do
    local keys = table.concat(roles[role[1]], " and ")
    parts[#parts + 1] = keys ~= "" and ("%s for each %s"):format(role[2], keys) or nil
  end
  local with = parts[1] and ", with " .. table.concat(parts, ", and ") or ""
  local band = roles.over[1] and BAND:format(table.concat(roles.over, ", ")) or ""
  return ("%s shows %s against %s%s%s.%s"):format(subject, y, x, scope, with, band)
end

return pages
