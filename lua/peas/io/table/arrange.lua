--- Which columns of triples hold the two labels and the value, and which of pairs the labels.
local labels = require "peas.io.table.labels"
local reading = require "peas.io.reading"
local words = require "peas.io.table.words"

--- Puts columns in the order row, column and value, as far as their headings tell. A column that is
--- headed as the values comes third, and one of times is left out if there are columns to spare.
---@param kept integer[]
---@param headings string[] may be empty
---@return integer[]
---@return boolean is_settled the headings leave just those three
local function by_headings(kept, headings)
  local others, values, times = {}, {}, {}
  for _, j in ipairs(kept) do
    local heading = headings[j] or ""
    local is_time = #kept > 3 and words.is_time(heading)
    table.insert(words.is_rating(heading) and values or is_time and times or others, j)
  end
  if #others < 2 or #values ~= 1 then
    return kept, false
  end
  table.insert(others, 3, values[1])
  return others, #others == 3
end

--- Whether the first column only names the lines, as R and pandas write it: under an empty corner,
--- or under no heading. One that counts the lines could also be labels, as in a list with one item
--- for each user, so it takes two headings of labels after it.
---@param grid peas.Grid
---@param found peas.Layout
---@param headings string[]
---@return boolean is_sure
---@return boolean counts
local function names_lines(grid, found, headings)
  local counts = grid.last > found.first
    and select(2, labels.of_rows(grid, found.first)).start ~= nil
  if grid.attempt.options.row_names ~= nil then
    return grid.attempt.options.row_names, false
  end
  local has_labels = words.heading(headings[2] or "") and words.heading(headings[3] or "")
  local has_corner = found.short or found.header and grid:has_corner(found.header)
  return has_corner or counts and has_labels ~= nil, counts
end

--- The columns under the two headings that the labels have in their table's own file.
---@param headings string[]
---@param own? string[]
---@return integer[]?
local function under(headings, own)
  local at = {}
  for j = #headings, 1, -1 do
    at[reading.lower(headings[j])] = j
  end
  local down, across = own and at[reading.lower(own[1])], own and at[reading.lower(own[2])]
  return down and across and down ~= across and { down, across } or nil
end

--- The three columns of triples, or the two of pairs, which may be followed by anything.
---@param grid peas.Grid
---@param found peas.Layout
---@param all peas.Columns
---@param kept integer[] those that the options leave
---@return integer[]
return function(grid, found, all, kept)
  local attempt, headings = grid.attempt, all.names
  local count, arranged, is_settled = attempt.known and 2 or 3, kept, true
  if not attempt.options.columns then
    arranged, is_settled = by_headings(kept, headings)
  end
  local is_named, counts = names_lines(grid, found, headings)
  local has_spare = not is_settled and #kept > count and kept[1] == 1
  local rest = has_spare and by_headings(table.move(kept, 2, #kept, 1, {}), headings)
  arranged = under(headings, attempt.known and attempt.known.headings)
    or is_named and rest
    or arranged
  local is_doubtful = is_named or has_spare and attempt.known and #arranged > 2
  if counts and is_doubtful and arranged[1] == 1 and attempt.notify then
    attempt:warn("the first column counts the lines, but is taken for the labels of the rows")
  end
  if attempt.known and #arranged < 2 then
    grid:refuse(grid.records[found.first], "should hold a row's label and a column's label")
  elseif attempt.known then
    local is_turned = attempt.known.corner and headings[arranged[2]] == attempt.known.corner
    return is_turned and { arranged[2], arranged[1] } or { arranged[1], arranged[2] }
  elseif #arranged ~= 3 then
    local function advice(list, purpose)
      return #list >= 3 and { "columns", all:words { list[1], list[2], list[3] }, purpose }
    end
    attempt:refuse_at(
      0,
      "columns",
      ("triples have three columns (row, column and value), but there are %d"):format(#arranged),
      advice(arranged, "to choose them"),
      advice(not is_named and rest or {}, "if the first column only names the lines")
    )
  end
  return arranged
end
