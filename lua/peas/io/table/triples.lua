--- Tables in long form, where each line holds a row's label, a column's label and a value.
local core = require "peas.core"
local reading = require "peas.io.reading"

local triples = {}

--- The distinct labels in every second place of a list, and the position of each among them. Whole
--- numbers are put in their order, and other labels keep the order in which they first appear.
---@param cells string[]
---@param from integer
---@return string[] labels
---@return table<string, integer> positions
local function distinct(cells, from)
  local labels, positions, are_whole = {}, {}, true
  for k = from, #cells, 2 do
    local label = cells[k]
    if not positions[label] then
      labels[#labels + 1], positions[label] = label, true
      are_whole = are_whole and label:find("^%d+$")
    end
  end
  if are_whole then
    table.sort(labels, function(a, b)
      return #a < #b or #a == #b and a < b
    end)
  end
  for position, label in ipairs(labels) do
    positions[label] = position
  end
  return labels, positions
end

--- Refuses the first triple that has an empty label, or gives an entry again.
---@param attempt peas.Reading
---@param cells string[]
---@param down integer
---@param across integer
local function refuse_first_fault(attempt, cells, down, across)
  local seen = {}
  for k = 1, #cells // 2 do
    local row, col = cells[2 * k - 2 + down], cells[2 * k - 2 + across]
    seen[row] = seen[row] or {}
    if row == "" or col == "" then
      attempt:refuse(("triple %d has an empty label"):format(k))
    elseif seen[row][col] then
      local message = "triples %d and %d both give the entry in row %s and column %s"
      attempt:refuse(message:format(seen[row][col], k, reading.show(row), reading.show(col)))
    end
    seen[row][col] = k
  end
end

--- The matrix that the triples give. With `sparse` it stores just those. Otherwise an entry that
--- none of them has is NaN with `missing`, or 0.
---@param attempt peas.Reading
---@param values peas.Matrix a column
---@param cells string[] two labels for each value, in the order of the file
---@param swapped boolean the column's label comes first
---@return peas.Matrix|peas.Sparse
---@return peas.Names
function triples.spread(attempt, values, cells, swapped)
  local down, across = swapped and 2 or 1, swapped and 1 or 2
  local rows, row_of = distinct(cells, down)
  local cols, col_of = distinct(cells, across)
  local function indices(positions, place)
    return values:map(function()
      place = place + 2
      return positions[cells[place - 2]]
    end)
  end
  local X = core.sparse(#rows, #cols, indices(row_of, down), indices(col_of, across), values)
  if X.count < values.rows or row_of[""] or col_of[""] then
    refuse_first_fault(attempt, cells, down, across)
  end
  if not attempt.options.sparse then
    attempt:check_size(#rows, #cols)
    X = attempt.options.missing and core.thin.overwrite(core.zeros(#rows, #cols) + 0 / 0, X)
      or X:dense()
  end
  return X, { rows = rows, cols = cols }
end

--- Whether a matrix that was read as a table could be triples: its first two columns are labels
--- that repeat, but never together. A further column may hold a time.
---@param X peas.Matrix
---@param row_names? string[] stand for its first column
---@return boolean
function triples.could_be(X, row_names)
  local from = row_names and 0 or 1
  if X.cols - from < 2 or X.cols - from > 3 or not X:is_finite() then
    return false
  end
  local seen, firsts, seconds, repeats = {}, {}, {}, {}
  for i = 1, math.min(X.rows, 1 << 16) do
    local first = row_names and row_names[i] or math.tointeger(X:get(i, 1))
    local second = math.tointeger(X:get(i, from + 1))
    if not (first and second) or seen[second .. " " .. first] then
      return false
    end
    repeats.first, repeats.second =
      repeats.first or firsts[first], repeats.second or seconds[second]
    seen[second .. " " .. first], firsts[first], seconds[second] = true, true, true
  end
  return repeats.first and repeats.second or false
end

return triples
