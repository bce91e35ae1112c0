--- Reading delimited text. A sample settles the layout here; C then reads the rows.
local Grid = require "peas.io.table.grid"
local Plan = require "peas.io.table.plan"
local core = require "peas.core"
local doubts = require "peas.io.table.doubts"
local faults = require "peas.io.table.faults"
local layout = require "peas.io.table.layout"
local merged = require "peas.merged"
local names = require "peas.io.table.names"
local native = core.io
local printed = require "peas.io.table.printed"
local reading = require "peas.io.reading"
local triangle = require "peas.io.table.triangle"
local triples = require "peas.io.table.triples"
local words = require "peas.io.table.words"

local delimited = {}

--- How many columns a user is warned of.
local MOST_WARNINGS = 5

---@param grid peas.Grid
local function refuse_empty(grid)
  local has_comments = native.peek(grid.text, grid.start.offset, 4096):find("[\r\n][#%%]") ~= nil
  local advice = has_comments and { "comments", false, "if rows start with # or %" }
  local record = grid.records[1]
  local reason = record and grid:cite(record) .. " is followed by no row of numbers"
  grid.attempt:refuse_at(0, "empty", reason or "the file holds no numbers", advice)
end

--- The plan for the one reading of a grid. Where there are two, and one would not read, it is that
--- one's fault that the user hears of.
---@param grid peas.Grid
---@return peas.Plan
local function settle(grid)
  local readings = grid.anchor and layout.find(grid) or {}
  local found, second = readings[1] or refuse_empty(grid), readings[2]
  local is_tie = second and second.cost < found.cost + layout.MARGIN
  if
    is_tie and (second.faults > found.faults or second.misfit and second.faults == found.faults)
  then
    found, second = second, found
  end
  doubts.check_commas(grid, found)
  local plan = Plan.new(grid, found, readings)
  if found.triangle then
    triangle.check(grid, found)
  end
  if found.misfit then
    faults.misfit(plan)
  elseif is_tie then
    if found.faults > second.faults then
      plan:read(true)
    end
    faults.tie(grid, found, second)
  end
  return plan
end

--- Reads the rows, and gives the matrix its names.
---@param plan peas.Plan
---@return peas.Matrix
local function build(plan)
  local attempt, found, kept = plan.grid.attempt, plan.layout, plan.kept
  local X, labels = plan:read()
  plan:check_header()
  local texts, from = plan:headings(), found.named and 2 or 1
  local lists = { rows = plan.named and labels or nil }
  local corner = texts and plan.named and not plan.grid:has_corner(found.header) and texts[1]
  if plan.labels then
    X, lists = triples.spread(attempt, X, labels, plan.labels[1] > plan.labels[2])
    corner = texts and texts[plan.labels[1]]
    if attempt.options.sparse then
      local headings = texts and { corner, texts[plan.labels[2]], texts[kept[1]] }
      local inherited = {
        corner = names.decode(attempt, lists, corner).corner,
        headings = headings and names.decode(attempt, { cols = headings }).cols,
      }
      attempt.names = setmetatable(lists, { __index = inherited })
      return X
    end
  elseif kept then
    local places, rows = {}, {}
    lists.cols = texts and {}
    for k, j in ipairs(kept) do
      places[k], rows[k] = j - from + 1, labels[j - from + 1]
      if texts then
        lists.cols[k] = texts[j]
      end
    end
    if found.triangle then -- a variable leaves with its row
      X, lists.rows = X:select(places, places), lists.rows and rows
    end
  else
    lists.cols = texts and table.move(texts, from, #texts, 1, {})
  end
  X = found.triangle and not plan.shape.imaginary and X:sym() or X
  X.names = next(lists) and names.decode(attempt, lists, corner) or nil
  return X
end

--- Refuses a table that seems to be triples, or says so if its headings do not.
---@param plan peas.Plan
---@param X peas.Matrix
---@return boolean suspected
local function check_triples(plan, X)
  local attempt = plan.grid.attempt
  local is_open = attempt.options.triples == nil and attempt.spell("triples", true)
  local row_names = X.names and X.names.rows
  -- The row names are the first label, or else the numbers of the lines.
  local from = is_open
    and (triples.could_be(X, row_names) and 1 or row_names and triples.could_be(X) and 2)
  if not from then
    return false
  end
  local texts = plan:headings() or {}
  local is_sure = words.heading(texts[from] or "") and words.heading(texts[from + 1] or "")
  attempt[is_sure and "refuse" or "warn"](
    attempt,
    "each line seems to hold a row's label, a column's label and a value",
    { "triples", true, "to read them so" },
    { "triples", false, "if the file is a full table" }
  )
  return true
end

--- Tells the user of columns that are no variables. A first one that surely is none becomes the
--- row names.
---@param plan peas.Plan
---@param X peas.Matrix
---@return peas.Matrix
local function check_variables(plan, X)
  local grid, options, found = plan.grid, plan.grid.attempt.options, plan.layout
  local cols, count, result = X.names and X.names.cols or {}, 0, X
  for k = 1, X.cols do
    local j = plan.kept and plan.kept[k] or k + (found.named and 1 or 0)
    local what, is_sure = doubts.of_column(X, k, cols[k])
    if what and count < MOST_WARNINGS and not (j == 1 and options.row_names == false) then
      local title = cols[k] and (", %s,"):format(reading.show(cols[k])) or ""
      local subject = ("column %d%s"):format(j + grid.dialect.margin, title)
      count = count + 1
      if j == 1 and is_sure and X.cols > 1 then
        result = build(Plan.new(grid, merged(found, { named = true }), plan.readings))
        grid.attempt:warn(
          ("%s holds %s, and so names the rows"):format(subject, what),
          { "row_names", false, "to keep it as a variable" }
        )
      else
        grid.attempt:warn(
          ("%s is taken as a variable, but seems to hold %s"):format(subject, what),
          j == 1 and X.cols > 1 and { "row_names", true, "to name the rows by it" },
          X.cols > 1 and (plan:columns():advice({ [j] = true }, found.named))
        )
      end
    end
  end
  return result
end

---@param attempt peas.Reading
---@param text peas.Source
---@param start peas.Place
---@param dry? boolean only find out whether the text is refused
---@return peas.Matrix|true
local function read(attempt, text, start, dry)
  local options = attempt.options
  if options.na and options.missing == nil or options.triples then
    options =
      merged(options, { missing = options.missing or options.missing == nil and options.na ~= nil })
    attempt.options = options
  end
  local plan = settle(Grid.new(attempt, text, start))
  if dry then
    plan:read(true)
    plan:check_header()
    return true
  end
  local X = build(plan)
  if plan.complex then
    if core.is_sparse(X) then
      attempt:refuse(
        "the values are complex, and a sparse matrix is real",
        { "sparse", false, "to read them" }
      )
    end
    plan.shape.imaginary = true
    return core.from_parts(X, build(plan))
  end
  local is_symmetric = options.mirror and X.rows == X.cols
  if attempt.notify and not (options.triples or is_symmetric or check_triples(plan, X)) then
    X = options.columns and X or check_variables(plan, X)
  end
  if X.names and X.names.rows and not (options.footer or options.triples) then
    doubts.check_last_row(attempt, X)
  end
  return X
end

--- Whether a heading or a first label is an imaginary number that is unlike a name.
---@param found peas.Names
---@return boolean
local function has_imaginary_name(found)
  for _, list in ipairs { found.cols or {}, table.move(found.rows or {}, 1, 2, 1, {}) } do
    for _, name in ipairs(list) do
      if name:find("^[%d.eE+-]+[ij]$") and not name:find("^%d+i$") then
        return true
      end
    end
  end
  return false
end

--- A cell such as 318i may be a name. It is a number only if the text is refused otherwise, or has
--- other complex cells.
---@param attempt peas.Reading
---@param text peas.Source
---@param start peas.Place
---@return peas.Matrix|peas.Complex
function delimited.read(attempt, text, start)
  text = printed.join_panels(text, start)
  attempt.diagnose = function()
    return printed.diagnose(text, start)
  end
  attempt.rehearse = function(trial)
    return read(trial, text, start, true)
  end
  local X, refusal = reading.catch(read, attempt, text, start)
  if refusal or X.complex or has_imaginary_name(X.names or {}) then
    attempt.imaginary = true
    local Z, later = reading.catch(read, attempt, text, start)
    X = Z or X or error(later.line > refusal.line and later or refusal)
  end
  return X
end

return delimited
