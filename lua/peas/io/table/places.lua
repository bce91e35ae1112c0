--- Lists of places in a table, where each line holds a row's label and a column's label.
local names = require "peas.io.table.names"
local native = require("peas.core").io
local reading = require "peas.io.reading"
local source = require "peas.io.source"
local words = require "peas.io.table.words"

---@class peas.Places
---@field rows string[] the labels, line by line
---@field cols string[]
---@field headings? string[] the two above them

--- The table that the places are in.
---@class peas.KnownLabels
---@field row fun(label: string): integer? its index, if there is one
---@field col fun(label: string): integer?
---@field headings? string[] of the labels in the table's own file

local places = {}

local SEPARATORS = { ",", ";", "\t", "|", " " }
--- The separator is chosen on so many lines, and labels are looked for in so many columns.
local SAMPLE_LINES, MOST_COLUMNS = 50, 64
--- A header is looked for in so many lines.
local MOST_TITLES = 8

--- The first cells of each record that holds something.
---@param text peas.Source
---@param start peas.Place
---@param dialect peas.Dialect
---@param width integer
---@return fun(): peas.Record?, string[]
local function records(text, start, dialect, width)
  return function()
    local record
    repeat
      record = native.record(text, start, dialect)
      start = record and record.after
    until not record or #record.cells > 0
    return record, record and native.texts(text, record, dialect, width)
  end
end

--- The dialect that finds the most known labels, or else the most lines of several cells.
---@param text peas.Source
---@param start peas.Place
---@param known peas.KnownLabels
---@return peas.Dialect
local function find_dialect(text, start, known)
  local best, most = nil, -1
  for _, comments in ipairs { false, true } do
    for _, separator in ipairs(SEPARATORS) do
      local dialect, score, lines = { separator = separator, comments = comments }, 0, 0
      for _, cells in records(text, start, dialect, 2) do
        local found = cells[2] and (known.row(cells[1]) or known.col(cells[2]))
        local is_comment = not found and cells[1]:find("^[#%%]")
        score = score + (found and 4 or is_comment and -8 or cells[2] and 1 or 0)
        lines = lines + 1
        if lines == SAMPLE_LINES then
          break
        end
      end
      score = lines > 0 and score / lines or 0
      if score > most or not best then
        best, most = dialect, score
      end
    end
  end
  return best
end

--- The columns under the table's own two headings, if the cells have both.
---@param cells string[]
---@param own? string[]
---@return integer? down
---@return integer? across
local function headed_columns(cells, own)
  local at = {}
  for j = #cells, 1, -1 do
    at[reading.lower(cells[j])] = j
  end
  local down, across = own and at[reading.lower(own[1])], own and at[reading.lower(own[2])]
  if down and across and down ~= across then
    return down, across
  end
end

--- Passes over titles and a header. Labels stand under the table's own headings, or else in the
--- first two columns.
---@param attempt peas.Reading
---@param lines fun(): peas.Record?, string[]
---@param known peas.KnownLabels
---@return { after?: peas.Place, down: integer, across: integer, headings?: string[] }
local function find_header(attempt, lines, known)
  local found = { down = 1, across = 2 }
  for _ = 1, MOST_TITLES do
    local record, cells = lines()
    if not record then
      break
    end
    names.decode(attempt, { cols = cells })
    local first, second = cells[1], cells[2] or ""
    local down, across = headed_columns(cells, known.headings)
    if down then
      local headings = { cells[down], cells[across] }
      return { after = record.after, down = down, across = across, headings = headings }
    elseif known.row(first) or known.col(second) or tonumber(first) or tonumber(second) then
      break
    elseif not found.headings then
      found.after, found.headings = record.after, second ~= "" and { first, second } or nil
    end
  end
  local first, second = table.unpack(found.headings or {})
  if first and not (words.heading(first) or words.heading(second)) then
    local shown = reading.show(first) .. " and " .. reading.show(second)
    attempt:warn(("%s are not labels of the table, and are taken for headings"):format(shown))
  end
  return found
end

---@param attempt peas.Reading
---@param path string
---@param known peas.KnownLabels
---@return peas.Places
local function read(attempt, path, known)
  local bytes = source.load(attempt, path, function(head)
    source.refuse_foreign(attempt, head)
  end)
  source.refuse_foreign(attempt, bytes)
  local text, start = source.decode(attempt, bytes)
  source.refuse_binary(attempt, text)
  local dialect = find_dialect(text, start, known)
  local header = find_header(attempt, records(text, start, dialect, MOST_COLUMNS), known)
  local list, down, across = { rows = {}, cols = {} }, header.down, header.across
  start = header.after or start
  for record, cells in records(text, start, dialect, math.max(down, across)) do
    if (cells[down] or "") == "" or (cells[across] or "") == "" then
      local message = "line %d: %s should hold a row's label and a column's label"
      attempt:refuse(message:format(record.line, reading.show(source.line(text, record))))
    end
    list.rows[#list.rows + 1], list.cols[#list.cols + 1] = cells[down], cells[across]
  end
  if not list.rows[1] then
    attempt:refuse("the file holds no pair of labels")
  end
  names.decode(attempt, list).headings = header.headings
  return list
end

--- Reads a list of places. Further columns are passed over.
---@param path string `-` is standard input
---@param known peas.KnownLabels
---@param options { encoding?: string }
---@param notify fun(message: string) hears of what is read but may be wrong
---@return peas.Places?
---@return string? reason why the file is refused
function places.read(path, known, options, notify)
  local name = path == "-" and "standard input" or path
  local list, reason = reading.try(name, options, function() end, function(attempt)
    attempt.notify = notify
    return read(attempt, path, known)
  end)
  return list, reason
end

return places
