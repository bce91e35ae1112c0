--- Evidence that numbers are labels rather than data. It is counted in bits: each one doubles the
--- odds. Labels are distinct, follow a convention or an order, and are unlike the data below them.
local series_of = require "peas.io.table.series"
local words = require "peas.io.table.words"

local labels = {}

--- How many rows the labels are compared with.
local ROWS = 16
--- The cells of a row rise and fall together, so no one kind of evidence counts for more.
local MOST, MOST_FOR_ORDER = 8, 12
--- A label so many times larger or smaller than all of its column is out of place, or far out.
local APART, FAR_APART = 5, 100
--- Among so many rows a smaller factor is enough.
local MANY_ROWS, APART_FROM_MANY = ROWS, 3

local BITS = {
  years = 2, -- for each of the first two
  from_zero = { 2.75, 3.5, 6 }, -- by their number: the default labels of pandas
  from_one = 1.5, -- 1 to k in any order
  even = 1.5, -- for each step that equals the first
  formatted = 7, -- percentages or parentheses above plain numbers
  all_apart = 3.5,
  unordered = -1,
  unordered_fractions = -4,
  ordinary = -0.5, -- for each that would pass in its column, and twice that for a fraction
  continues = -3, -- an evenly spaced column
  negative = -4,
  measured = -8, -- one of them has an exponent, or four decimals or more
  gap = -10,
  repeated = -6,
  structured = -10, -- the row is the first column again, or every row has the same numbers
  heading = 8,
  above_dates = 12,
  unlike_names = 1.5,
  like_names = -12,
}

--- For a first column of whole numbers. A dense one has none above `spread` times their count.
local INDEX = { distinct = 0.5, filtered = 1.5, dense = 1, spread = 3, beside_fractions = 0.5 }

--- log₂ k!, which is the surprise when k numbers come in order.
---@param count integer
---@return number
local function order_bits(count)
  local bits = 0
  for k = 2, math.min(count, 12) do
    bits = bits + math.log(k, 2)
  end
  return bits
end

---@param text string
---@return integer # 3 stands for more too
local function decimals(text)
  if not (text:find(".", 1, true) or text:find(",", 1, true)) then
    return 0
  end
  return math.min(3, #(text:match("[.,](%d*)[^.,]*$") or ""))
end

--- The evidence in how the labels run, where the rows below them do not run so too.
---@param own peas.Series
---@param rows peas.Series[]
---@return number bits
---@return boolean conventional programs write such labels without any other sign of a header
local function from_order(own, rows)
  local count, rising, even = own.count, 0, 0
  for _, row in ipairs(rows) do
    rising, even = rising + (row.rising and 1 or 0), even + (row.even and 1 or 0)
  end
  local all_even = count > 2 and #rows > 0 and even == #rows
  local are_years = own.whole and own.least >= 1800 and own.most <= 2100
  local bits = are_years and BITS.years * math.min(count, 2) or 0
  if own.start == 0 and not all_even then
    bits = BITS.from_zero[math.min(count, 3)]
  elseif own.whole and own.least == 1 and own.most == count and count > 1 and not all_even then
    bits = BITS.from_one
  end
  if count > 2 and own.rising then
    local surprise = math.min(order_bits(count), -math.log(rising / math.max(#rows, 1), 2))
    local steps = own.even and even == 0 and BITS.even * (count - 2) or 0
    bits = bits + math.min(MOST_FOR_ORDER, math.max(0, surprise - 1) + steps)
  elseif not (own.rising or own.falling) then
    bits = bits + (own.whole and BITS.unordered or BITS.unordered_fractions)
  end
  return bits, count > 1 and (are_years or own.start == 0)
end

---@class peas.Cells
---@field values number[]
---@field texts string[]
---@field formatted? boolean one of them is a percentage or in parentheses

---@param cells peas.Cells
---@param record peas.Record
---@param j integer
local function collect(cells, record, j)
  local value = record.values[j]
  if value and value - value == 0 then
    cells.values[#cells.values + 1], cells.texts[#cells.texts + 1] = value, record.texts[j]
    cells.formatted = cells.formatted or record.texts[j]:find("[%%(]") ~= nil
  end
end

--- How a label stands out from its column. One of n + 1 like numbers does so by chance once in
--- n + 1 times, so each result is a multiple of log₂(n + 1).
---@param value number
---@param text string
---@param column peas.Cells
---@return number form by its digits
---@return number size
---@return boolean is_inside it lies among the column's values
local function contrast(value, text, column)
  local count, size, digits = #column.values, math.abs(value), decimals(text)
  local low, high, fewest, most, signs = math.huge, 0, 3, 0, 0
  for i, x in ipairs(column.values) do
    local own, length = decimals(column.texts[i]), x < 0 and -x or x
    low, high = length < low and length or low, length > high and length or high
    fewest, most = own < fewest and own or fewest, own > most and own or most
    signs = signs | (x < 0 and 1 or x > 0 and 2 or 0)
  end
  -- Data are often exactly 0 or 1, but seldom any other number with far fewer digits.
  local form =
    math.max(math.min(fewest - digits, size > 1 and 2 or 1), most == 0 and digits > 0 and 1 or 0)
  -- The first row of a sorted table may well be far larger than the second.
  local is_sorted = count > 2 and size > high and series_of(column.values).falling
  low = signs == 3 and 0 or low -- values of both signs come as close to 0 as they like
  local ratio = high > 0 and size > 0 and not is_sorted and math.max(size / high, low / size) or 1
  local apart = ratio >= FAR_APART and 1.5
    or ratio >= (count >= MANY_ROWS and APART_FROM_MANY or APART) and 1
  local surprise = math.log(count + 1, 2)
  return form * surprise, (apart or 0) * surprise, size >= low and size <= high
end

--- The evidence in how the labels differ from their columns.
---@param own peas.Cells
---@param columns peas.Cells[]
---@param series peas.Series of the labels
---@param rows peas.Series[]
---@return number
local function from_contrast(own, columns, series, rows)
  local forms, sizes, usual, apart, odd = 0, 0, 0, 0, 0
  for k, column in ipairs(columns) do
    local count, value = #column.values, own.values[k]
    local form, size, is_inside = contrast(value, own.texts[k], column)
    local is_apart = size > 0 and count > 2
      or form > 0 and count > 3 and not is_inside and value > 1
    forms, sizes, apart = forms + form, sizes + size, apart + (is_apart and 1 or 0)
    odd = odd + (form > 0 and 1 or 0)
    local list = column.values
    local leads_on = count > 2
      and math.abs(value + list[2] - 2 * list[1]) <= 1e-9 * math.abs(list[2])
    if leads_on and series_of(list).even then
      usual = usual + BITS.continues
    elseif count > 0 and form + size == 0 and not series.start then
      local is_fraction = decimals(own.texts[k]) > 0
      usual = usual
        + BITS.ordinary * (is_fraction and 2 or (is_inside or not series.rising) and 1 or 0)
    elseif is_inside and series.start == 1 then
      usual = usual + BITS.ordinary
    end
  end
  local least, most = math.huge, 0
  for _, row in ipairs(series.count > 2 and rows or {}) do
    least, most = math.min(least, row.most), math.max(most, row.most)
  end
  if most > APART * least and least > 0 and series.least < most * most / least then
    sizes, apart = sizes / 2, 0 -- each row has a scale of its own
  end
  local all_apart = apart > 1 and apart == #columns and BITS.all_apart or 0
  forms = forms * odd / #columns -- a few odd ones among many are chance
  return math.min(forms, MOST) + math.min(sizes, MOST) + all_apart + math.max(usual, -MOST)
end

--- Whether the numbers from the `skipped`-th on are, up to their signs, those of a column.
---@param values number[]
---@param column number[]
---@param skipped integer
---@return boolean
local function repeats(values, column, skipped)
  local count = math.min(#values - skipped, #column)
  for i = 1, count do
    if math.abs(values[i + skipped]) ~= math.abs(column[i]) then
      return false
    end
  end
  return count >= 2 and (#column == #values - skipped or #column == ROWS)
end

---@class peas.Evidence
---@field bits number
---@field series peas.Series
---@field conventional? boolean
---@field formatted? boolean
---@field echoed? boolean the first column holds the same labels

--- The evidence that the numbers of record i, from its cell `from` on, label the columns below.
---@param grid peas.Grid
---@param i integer
---@param from integer
---@param shift integer 1 if each cell stands above the next column
---@return peas.Evidence
function labels.of_columns(grid, i, from, shift)
  local top = grid:opened(i)
  local own, places, gaps = { values = {}, texts = {} }, {}, 0
  for j = from, math.min(#top.texts, #top.cells) do
    collect(own, top, j)
    places[#own.values] = places[#own.values] or #own.values > 0 and j + shift or nil
    local is_gap = top.kinds:find(j > 1 and "^[emix]" or "^[mi]", j) and not grid.text_columns[j]
    gaps = is_gap and BITS.gap or gaps
  end
  local series = series_of(own.values, own.texts)
  if #places == 0 then
    return { bits = gaps, series = series }
  elseif not series.distinct then
    return { bits = gaps + BITS.repeated, series = series }
  end
  local columns, rows, first, all = {}, {}, { values = {}, texts = {} }, { values = {}, texts = {} }
  for below = i + 1, math.min(math.max(grid.last, i + 1), i + ROWS) do
    local record, row = grid:opened(below), { values = {}, texts = {} }
    collect(first, record, 1)
    for k, j in ipairs(places) do
      columns[k] = columns[k] or { values = {}, texts = {} }
      collect(columns[k], record, j)
      collect(row, record, j)
    end
    all.formatted = all.formatted or row.formatted
    rows[#rows + 1] = #row.values == #places and series_of(row.values) or nil
  end
  local bits, conventional = from_order(series, rows)
  local formatted = own.formatted and not all.formatted and #places > 1
  local is_measured = false
  for _, text in ipairs(own.texts) do
    is_measured = is_measured or text:find("[.,]%d%d%d%d") or text:find("[eE]")
    formatted = formatted and text:find("[%%(]") ~= nil
  end
  bits = bits + gaps + from_contrast(own, columns, series, rows)
  bits = bits + (formatted and BITS.formatted or 0) + (is_measured and BITS.measured or 0)
  local is_shuffled = #rows > 0 and #places > 2
  for _, row in ipairs(rows) do
    is_shuffled = is_shuffled
      and row.distinct
      and row.least == series.least
      and row.most == series.most
  end
  -- A symmetric matrix with nothing on its diagonal also repeats its first row in its first column.
  local is_hollow = not grid.records[i + 1].cells:find("^.[ni]")
  local has_corner = shift == 1 or top.cells:find("^t") or top.cells:find("^e") and not is_hollow
  local is_echo = places[1] == 2 and repeats(own.values, first.values, 0)
  local is_structured = is_shuffled
    or is_echo and not has_corner
    or repeats(own.values, columns[1].values, 1)
  return {
    bits = bits
      + (is_structured and BITS.structured or 0)
      + (series.least < 0 and BITS.negative or 0),
    series = series,
    conventional = conventional or formatted,
    formatted = formatted,
    echoed = is_echo and has_corner and (#places > 2 or not series.start),
  }
end

--- The evidence that the numbers in the first column, from record `from` on, label the rows.
---@param grid peas.Grid
---@param from integer
---@return number bits
---@return peas.Series
function labels.of_rows(grid, from)
  local texts, values = grid:first_column(from)
  local series = series_of(values, texts)
  local count = series.count
  if series.start then
    return count == 1 and 5 - 2 * series.start or math.min(4 + count, 9), series
  elseif not (series.whole and series.distinct) then
    return count > 2 and (series.rising or series.whole and count > 4) and BITS.unordered
      or 2 * BITS.unordered,
      series
  end
  -- Row numbers that were filtered rise by uneven steps, and shuffled ones stay close together.
  local is_uneven = count > 2 and not series.even
  local order = is_uneven and (series.rising and INDEX.filtered or math.min(count // 8, 1)) or 0
  local is_dense = is_uneven and series.most <= INDEX.spread * count
  local bits = INDEX.distinct + order + (is_dense and INDEX.dense * (count > ROWS and 3 or 1) or 0)
  return bits + (grid:has_fractions(from, 2) and INDEX.beside_fractions or 0), series
end

--- The evidence that the word in cell j of record i heads the words below it.
---@param grid peas.Grid
---@param i integer
---@param j integer
---@return number
function labels.of_heading(grid, i, j)
  local word = grid:opened(i).texts[j]
  local skeleton, last = word:gsub("%d+", "0"), math.min(math.max(grid.last, i + 1), i + ROWS)
  local is_heading, are_dates, numbered = words.heading(word) ~= nil, true, true
  for below = i + 1, last do
    local record = grid:opened(below)
    local name = record.cells:find("^t", j) and record.texts[j] or ""
    local follows = below == i + 1 and #word == 1 and name == string.char((word:byte() + 1) % 256)
    if follows or name:gsub("%d+", "0") == skeleton then
      return BITS.like_names
    end
    is_heading = is_heading and not words.heading(name)
    numbered = numbered and name:find("%d") ~= nil
    are_dates = are_dates
      and (name:find("^%d+[-/.][A-Za-z0-9]+[-/.]%d") or name:find("^%d%d%d%d[-/ ]?[QM]?%d"))
  end
  local unlike = numbered
    and not word:find("%d")
    and (are_dates and BITS.above_dates or BITS.unlike_names)
  return (is_heading and BITS.heading or 0) + (unlike or 0)
end

return labels
