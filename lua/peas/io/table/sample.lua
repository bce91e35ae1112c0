--- The first records of delimited text, and the separator that they point to.
local native = require("peas.core").io

--- `kinds` has a letter a cell: e empty, n number, p a formatted number, i infinity, m missing,
--- x a faulty number and t text. A capital is a cell in quotes, and c a number whose comma needs
--- them.
---@class peas.Record: peas.Place
---@field kinds string
---@field after peas.Place
---@field cells string the kinds in lower case, with n for c and p, and no empty ones at the end
---@field numbers integer
---@field words integer faulty numbers included
---@field gaps integer empty and missing cells among `cells`
---@field swallowed integer numbers within its words that another separator would set free
---@field texts? string[] of its first cells, once the grid has opened it
---@field values? number[]
---@field plain boolean it holds only values
---@field clean boolean it holds only values, perhaps after a name
---@field gap? boolean a blank line, a comment or bare separators follow it

local sample = {}

local MOST_RECORDS, LEAST_ROWS, ENOUGH_BYTES = 200, 8, 1 << 17
--- A longer record is no title.
local TITLE_BYTES = 2000
--- A separator that explains a row is not beaten by what another makes of a title.
local LEAST_LEAD = 0.1
local MOST_MARGIN = 26

--- The most rows of `width` cells that a sample holds. A cell takes at least two bytes.
---@param width integer
---@return integer
function sample.most_rows(width)
  return math.min(MOST_RECORDS, math.max(LEAST_ROWS, ENOUGH_BYTES // (2 * width) + 1))
end

--- How many cells of a row are looked at.
sample.CELLS = 24

---@param record peas.Record
---@return boolean
local function is_clean(record)
  return record.words == 0
    or #record.cells > 1 and record.words == 1 and record.cells:find("^[tx]") ~= nil
end

--- Counts the words in some columns of a record as numbers.
---@param record peas.Record
---@param is_value fun(j: integer): any
local function count_as_numbers(record, is_value)
  record.cells = record.cells:gsub("()[tx]", function(j)
    return is_value(j) and "n"
  end)
  local count = 0
  record.kinds = record.kinds:gsub("()([ltxLTX])", function(j, kind)
    if record.cells:find("^n", j) then
      count = count + 1
      return kind:find("[ltx]") and "n" or "N"
    end
  end)
  record.numbers, record.words = record.numbers + count, record.words - count
end

--- Says which records are plain or clean. TRUE and FALSE are numbers in a column that has more of
--- them than of other words, and more than the two that could be names. Elsewhere they are words.
---@param records peas.Record[]
local function mark_values(records)
  local logical, others = {}, {}
  for _, record in ipairs(records) do
    for j, kind in (record.words > 0 and record.kinds or ""):gmatch("()([lLtT])") do
      local counts = kind:find("[lL]") and logical or others
      counts[j] = (counts[j] or 0) + 1
    end
  end
  for _, record in ipairs(records) do
    local kinds = record.kinds
    if next(logical) then
      count_as_numbers(record, function(j)
        return kinds:find("^[lL]", j) and logical[j] > math.max(2, others[j] or 0)
      end)
      record.kinds = record.kinds:gsub("[lL]", { l = "t", L = "T" })
    end
    record.plain, record.clean = record.words == 0, is_clean(record)
  end
end

--- Counts all words of a record as numbers, if one of its cells is a label.
---@param text peas.Source
---@param record peas.Record
---@param dialect peas.Dialect
local function mark_labels(text, record, dialect)
  local has_label = false
  for _, cell in ipairs((native.texts(text, record, dialect, sample.CELLS))) do
    has_label = has_label or dialect.is_label(cell)
  end
  count_as_numbers(record, function()
    return has_label
  end)
end

--- The records from a place on that hold something.
---@param text peas.Source
---@param place peas.Place
---@param dialect peas.Dialect
---@return peas.Record[]
function sample.take(text, place, dialect)
  local records, rows, enough = {}, 0, place.offset + ENOUGH_BYTES
  while #records < MOST_RECORDS and (rows < LEAST_ROWS or place.offset < enough) do
    local record = native.record(text, place, dialect)
    if not record then
      break
    end
    place = record.after
    if record.cells ~= "" then
      if dialect.is_label and #record.cells > 1 and record.words > 0 then
        mark_labels(text, record, dialect)
      end
      if records[1] then
        records[#records].gap = record.line > records[#records].after.line
      end
      records[#records + 1] = record
      local is_long = place.offset - record.offset > TITLE_BYTES
      rows = rows + ((record.numbers > 0 or is_clean(record) or is_long) and 1 or 0)
    end
  end
  mark_values(records)
  return records
end

--- How many empty columns stand left of every record but titles, as when a table does not start
--- in a sheet's first column. With `missing`, they are data unless a header above shares them.
---@param text peas.Source
---@param records peas.Record[]
---@param separator string
---@param missing? boolean
---@return integer
function sample.margin(text, records, separator, missing)
  local margin, has_words = nil, false
  for _, record in ipairs(records) do
    if margin == 0 then
      break
    end
    local empty = #native.peek(text, record.offset, MOST_MARGIN):match("^[" .. separator .. "]*")
    has_words = has_words or empty > 0 and not record.plain
    if record.cells:find("n") or record.clean or record.cells:find("t.*t") then
      margin = math.min(margin or empty, empty)
    end
  end
  return separator ~= " " and (has_words or not missing) and margin or 0
end

--- The lines of records that have a line end in quotes, under any separator that leaves no quote
--- unpaired.
---@param samples table<string, peas.Record[]>
---@return table<integer, boolean>
local function quoted_lines(samples)
  local lines = {}
  for _, records in pairs(samples) do
    for _, record in ipairs(records) do
      local last = math.min(record.after.line - 1, record.line + MOST_RECORDS)
      local spans = last > record.line and not record.kinds:find("x")
      for line = record.line, spans and last or 0 do
        lines[line] = true
      end
    end
  end
  return lines
end

--- How well a record is explained as a row. Values alone count for more than a row with words,
--- which any text can pass for, and words beyond a name count only in a record as wide as the one
--- before. Each number that the separator leaves inside a word, or breaks, counts against it.
---@param record peas.Record
---@param before? peas.Record
---@return number
local function points_of(record, before)
  if record.plain then
    return 3
  end
  local is_row = record.clean and record.swallowed == 0 or before and #before.kinds == #record.kinds
  local broken = record.clean and 0 or select(2, record.cells:gsub("x", ""))
  local values = math.max(record.numbers, record.clean and 1 or 0)
  local share = values / math.max(values + 2 * (record.swallowed + broken), 1)
  return share * (is_row and 2 or 1 / MOST_RECORDS)
end

--- How well records are explained as rows of several cells, or with `single` as one column. Only
--- those count that make up one shape, a rectangle or a triangle, so that titles have no say.
---@param records peas.Record[]
---@param quoted table<integer, boolean> lines that are no evidence when they are read alone
---@param separator string
---@param single? boolean
---@return number
local function score(records, quoted, separator, single)
  local even, growing, shrinking, best = {}, {}, {}, 0
  for i, record in ipairs(records) do
    local width, below = #record.kinds, records[i + 1]
    local is_fragment = quoted[record.line] and record.after.line == record.line + 1
    if (width == 1) == (single or false) and not is_fragment then
      -- Names may hold spaces but no tabs, so words between tabs are as good as a row.
      local is_header = separator == "\t" and record.numbers == 0 and below and below.numbers > 0
      local points = is_header and 2 or points_of(record, records[i - 1])
      even[width] = (even[width] or 0) + points
      growing[width - i] = (growing[width - i] or 0) + points
      shrinking[width + i] = (shrinking[width + i] or 0) + points
      best = math.max(best, even[width], growing[width - i], shrinking[width + i])
    end
  end
  return best
end

--- The separator that explains the most records; the earlier one in a tie. Text with one column
--- gets a separator too, so that a row with more is found.
---@param text peas.Source
---@param place peas.Place
---@param dialect peas.Dialect whose separator is set
---@return peas.Record[]
function sample.detect(text, place, dialect)
  local samples, best, most = {}, nil, 0
  local lone = dialect.decimal == "," and ";" or ","
  local head = native.peek(text, place.offset, ENOUGH_BYTES)
  -- If the head ends in a comment, the rows may lie beyond it.
  local has_comments = head:find("#", 1, true) or head:find("%", 1, true)
  local is_comments = has_comments and head:find("[\r\n][#%%][^\r\n]*$")
  for _, separator in ipairs({ "\t", ";", ",", " ", "|" }) do
    dialect.separator = separator
    local occurs = separator == lone or is_comments or head:find(separator, 1, true)
    samples[separator] = occurs and sample.take(text, place, dialect) or {}
  end
  -- Samples of wide rows are short, so each separator is judged on the same number of records.
  local count, quoted = MOST_RECORDS, quoted_lines(samples)
  for _, records in pairs(samples) do
    count = #records >= LEAST_ROWS and math.min(count, #records) or count
  end
  local function judge(separator, single)
    local points = score(table.move(samples[separator], 1, count, 1, {}), quoted, separator, single)
    if points > most + (most >= 1 and LEAST_LEAD or 0) then
      best, most = separator, points
    end
  end
  judge("\t")
  judge(";")
  if lone == ";" then
    judge(lone, true)
  end
  judge(",")
  judge(" ")
  judge("|")
  judge(lone, true)
  dialect.separator = best or lone
  return samples[dialect.separator]
end

return sample
