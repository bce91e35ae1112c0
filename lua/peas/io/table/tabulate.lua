--- Writing delimited text.
local arguments = require "peas.arguments"
local delimited = require "peas.io.table.delimited"
local csv = require "peas.io.csv"
local names = require "peas.io.table.names"
local native = require("peas.core").io
local reading = require "peas.io.reading"
local sample = require "peas.io.table.sample"

local tabulate = {}

---@class peas.TableStyle
---@field separator string
---@field decimal string
---@field unit string the letter of the imaginary unit
---@field names peas.Names
---@field corner? string
---@field pointed? boolean the first entry, a whole number, is written as 1.0
---@field scientific? boolean the first entry is written as 1e+00, which no label is
---@field strict? boolean names that look like values get an apostrophe

--- A checked copy of the names along one axis, as strings.
---@param list? (string|number)[]
---@param axis string
---@param count integer
---@return string[]?
local function check_names(list, axis, count)
  if list and #list ~= count then
    arguments.fail("write: names.%s has %d names, but the matrix has %d", axis, #list, count)
  end
  local texts = list and {}
  for i = 1, list and count or 0 do
    texts[i] = type(list[i]) == "number" and csv.number(list[i]) or list[i]
    if type(texts[i]) ~= "string" or not utf8.len(texts[i]) or texts[i]:find("\0") then
      local got = arguments.describe(list[i])
      arguments.fail("write: names.%s[%d] must be text in UTF-8, got %s", axis, i, got)
    end
  end
  return texts
end

---@param X peas.Matrix
---@param style peas.TableStyle
---@param put fun(text: string)
local function render(X, style, put)
  local rows, cols, labels = style.names.rows, style.names.cols, nil
  if cols then
    local cells = { rows and (style.corner and names.cell(style.corner, style.strict) or '""') }
    for _, name in ipairs(cols) do
      cells[#cells + 1] = names.cell(name, style.strict)
    end
    put(table.concat(cells, style.separator) .. "\n")
  end
  if rows then
    labels = {}
    for i = 1, X.rows do
      labels[i] = names.cell(rows[i], style.strict) .. style.separator
    end
  end
  local entry = 0
  repeat
    local text, next_entry = native.print_table(X, entry, style, labels)
    if entry == 0 and style.pointed then
      local last = select(2, text:find("^%-?%d+", labels and #labels[1] + 1))
      text = text:sub(1, last) .. style.decimal .. "0" .. text:sub(last + 1)
    elseif entry == 0 and style.scientific then
      local from = labels and #labels[1] + 1 or 1
      local digits, sign, power, rest =
        text:match("^(%-?%d*%" .. style.decimal .. "?%d*)e?([+-]?)(%d*)()", from)
      local exponent = "e" .. (sign == "" and "+" or sign) .. "00" .. power
      text = digits:find("%d") and text:sub(1, from - 1) .. digits .. exponent .. text:sub(rest)
        or text
    end
    put(text)
    entry = next_entry
  until not entry
end

--- Whether the reader, without options, finds in a style what was put there.
---@param head peas.Matrix
---@param style peas.TableStyle
---@return boolean
local function reads_back(head, style)
  local pieces = {}
  render(head, style, function(text)
    pieces[#pieces + 1] = text
  end)
  local X = reading.try("", { missing = true, footer = 0 }, nil, function(attempt)
    return delimited.read(attempt, native.source(table.concat(pieces)), { offset = 0, line = 1 })
  end)
  local found = X and X.names or {}
  return X ~= nil
    and X.rows == head.rows
    and X.cols == head.cols
    and not found.rows == not style.names.rows
    and not found.cols == not style.names.cols
end

--- Whole numbers can look like labels or decimal commas, and names like numbers. This takes the
--- plainest style in which they do not.
---@param X peas.Matrix
---@param style peas.TableStyle
local function settle(X, style)
  local is_whole = not X.complex and csv.number(X:get(1, 1)):find("^%-?%d+$") ~= nil
  if not is_whole and not next(style.names) then
    return
  end
  local rows = math.min(X.rows, sample.most_rows(X.cols))
  local head, corner = X:slice(1, rows, 1, X.cols), style.corner
  for _, remedy in ipairs({
    {},
    { pointed = is_whole },
    { strict = true },
    { pointed = is_whole, strict = true },
    { scientific = true },
    { scientific = true, strict = true },
    { cornerless = true },
    { cornerless = true, strict = true },
    {},
  }) do
    style.pointed, style.scientific, style.strict = remedy.pointed, remedy.scientific, remedy.strict
    style.corner = not remedy.cornerless and corner or nil
    if reads_back(head, style) then
      return
    end
  end
end

---@param X peas.Matrix
---@param options peas.WriteOptions
---@param put fun(text: string)
function tabulate.write(X, options, put)
  local given = options.names or {}
  local style = {
    separator = options.separator or options.decimal == "," and ";" or ",",
    decimal = options.decimal or ".",
    unit = options.unit or "j",
    names = {
      rows = check_names(given.rows, "rows", X.rows),
      cols = check_names(given.cols, "cols", X.cols),
    },
  }
  style.corner = given.corner and check_names({ given.corner }, "corner", 1)[1]
  if style.separator == style.decimal then
    arguments.fail("write: separator and decimal cannot both be a comma")
  end
  settle(X, style)
  put(options.bom and "\u{FEFF}" or "")
  render(X, style, put)
end

return tabulate
