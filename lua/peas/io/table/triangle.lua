--- One triangle of a symmetric matrix, known by the staircase that its rows form.
local native = require("peas.core").io

---@class peas.Triangle
---@field side "l"|"u"|"f" lower, upper, or upper with each row starting at the diagonal
---@field first integer the record of its first row
---@field named boolean
---@field size integer
---@field padded boolean empty or missing cells stand for the other triangle

local triangle = {}

--- Without the option, so few rows are more likely a ragged table.
local LEAST_UNASKED = 3

--- The first and the last column that hold something, counted after `names` cells.
---@param record peas.Record
---@param names integer
---@return integer? # nil unless the first holds a number
---@return integer?
local function span(record, names)
  local from = record.cells:find("[^em]", names + 1)
  if from and record.cells:find("^[ni]", from) then
    return from - names, #record.cells:match("^.*[^em]") - names
  end
end

--- Whether the rows from record `first` on keep to a side of a matrix with `size` columns. The
--- diagonal must be there; other entries may be missing.
---@param grid peas.Grid
---@param first integer
---@param names integer
---@param side string
---@param size integer
---@return boolean
local function keeps_to(grid, first, names, side, size)
  for i = first, grid.last do
    local k, from, to = i - first + 1, span(grid.records[i], names)
    local holds = side == "l" and to == k
      or side == "u" and from == k and to <= size
      or side == "f" and from == 1 and to == size - k + 1
    if not holds then
      return false
    end
  end
  return true
end

---@param grid peas.Grid
---@param first integer
---@param names integer
---@return peas.Triangle?
local function starting_at(grid, first, names)
  local records, seen = grid.records, grid.last - first + 1
  local from, size = span(records[first], names)
  if from ~= 1 or names == 0 and records[first].cells:find("^t") then
    return nil
  end
  for _, side in ipairs(size == 1 and { "l" } or { "u", "f" }) do
    if keeps_to(grid, first, names, side, size) then
      local rows = grid.last < #records and seen
        or native.measure(grid.text, records[first], grid.dialect)
          - (grid.attempt.options.footer or 0)
      local is_square = side == "l" or rows == size or rows > size and seen < size
      local widest = records[side == "l" and first or grid.last]
      return is_square
          and {
            side = side,
            first = first,
            named = names == 1,
            size = side == "l" and rows or size,
            padded = #widest.kinds >= seen + names,
          }
        or nil
    end
  end
end

--- The triangle that a grid holds. Where missing values are allowed and no mirror is asked for, one
--- that is padded is just a table with gaps.
---@param grid peas.Grid
---@return peas.Triangle?
function triangle.find(grid)
  local options = grid.attempt.options
  for first = 1, math.min(grid.anchor + 1, grid.last - 1) do
    for names = options.row_names and 1 or 0, options.row_names == false and 0 or 1 do
      local found = starting_at(grid, first, names)
      if found then
        local is_plain = found.size >= LEAST_UNASKED and not (found.padded and options.missing)
        return (options.mirror or is_plain) and found or nil
      end
    end
  end
end

--- Refuses a triangle that is not to be mirrored, or cannot be.
---@param grid peas.Grid
---@param found peas.Layout
function triangle.check(grid, found)
  local shape, above = found.triangle, grid.records[found.first - 1]
  local higher = grid.records[found.first - 2]
  local is_bare_name = shape.named and above and above.cells:find("^[tn][em]*$") and not above.gap
  if shape.side == "l" and is_bare_name and higher and #higher.cells > shape.size then
    grid:refuse(above, "starts a triangle that has no diagonal: fill the diagonal in")
  elseif not grid.attempt.options.mirror then
    grid:refuse(
      grid.records[found.first],
      ("starts the %s triangle of a matrix"):format(shape.side == "l" and "lower" or "upper"),
      { "mirror", true, "to make it symmetric" },
      shape.padded and { "missing", true, "to read the other triangle as NaN" }
    )
  end
end

return triangle
