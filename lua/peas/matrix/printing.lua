--- A matrix as text: its corners, under the names of its columns and beside those of its rows.
local printing = {}

--- A longer name is cut short, so that the columns still fit on a line.
local LONGEST_NAME = 20

--- The indices to print along an axis; false stands for those left out.
---@param count integer
---@return (integer|false)[]
local function shown(count)
  if count > 10 then
    return { 1, 2, 3, 4, false, count - 2, count - 1, count }
  end
  return table.move({ 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 }, 1, count, 1, {})
end

--- A name on one line, without the control characters that a terminal would obey.
---@param names any
---@param index integer|false
---@return string
local function label(names, index)
  local name = index and tostring(names[index] or "") or "..."
  name = (utf8.len(name) and name or name:gsub("[\x80-\xFF]", "?")):gsub("[\0-\31\127]", " ")
  name = name:gsub("\xC2[\x80-\x9F]", " ")
  return utf8.len(name) > LONGEST_NAME and name:sub(1, utf8.offset(name, LONGEST_NAME) - 1) .. "…"
    or name
end

--- The room of a text on a terminal, where East Asian characters take two places.
---@param cell string
---@return integer
local function room(cell)
  return utf8.len(cell) + select(2, cell:gsub("[\xE3-\xED\xF0]", ""))
end

--- Adds a column of cells to the lines.
---@param lines string[]
---@param cells string[]
---@param flush_left? boolean
local function append(lines, cells, flush_left)
  local width = 0
  for _, cell in ipairs(cells) do
    width = math.max(width, room(cell))
  end
  for row, cell in ipairs(cells) do
    local padding = (" "):rep(width - room(cell))
    lines[row] = (lines[row] or "") .. "  " .. (flush_left and cell .. padding or padding .. cell)
  end
end

--- One entry, such as 2.5 or 1-3i.
---@param X peas.Matrix|peas.Complex
---@param i integer
---@param j integer
---@param digits integer
---@return string
function printing.entry(X, i, j, digits)
  local format = X.complex and "%.Ng%+.Ngi" or "%.Ng"
  return format:gsub("N", digits):format(X:get(i, j))
end

---@param X peas.Matrix|peas.Complex
---@return string
function printing.matrix(X)
  local names, rows, lines = X.names or {}, shown(X.rows), {}
  local has_header = type(names.cols) == "table"
  if type(names.rows) == "table" then
    local cells = { has_header and "" or nil }
    for _, i in ipairs(rows) do
      cells[#cells + 1] = label(names.rows, i)
    end
    append(lines, cells, true)
  end
  for _, j in ipairs(shown(X.cols)) do
    local cells = { has_header and label(names.cols, j) or nil }
    for _, i in ipairs(rows) do
      cells[#cells + 1] = i and j and printing.entry(X, i, j, 6) or "..."
    end
    append(lines, cells)
  end
  local kind = X.symmetric and (X.complex and "Hermitian " or "symmetric ")
    or X.complex and "complex "
  return ("%dx%d %smatrix\n%s"):format(X.rows, X.cols, kind or "", table.concat(lines, "\n"))
end

return printing
