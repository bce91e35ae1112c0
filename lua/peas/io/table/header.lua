--- What it costs to take a record for the header. A cost is in bits, like the evidence of
--- `peas.io.labels`; the reading that costs least is the likeliest.
local labels = require "peas.io.table.labels"
local source = require "peas.io.source"
local words = require "peas.io.table.words"

local header = {}

--- The odds against numbers being a header, before any evidence.
local PRIOR = { usual = 8, bare = 12, empty_corner = 9, row_numbers = 6, typo = 14 }
--- A sign that writers put on a header: quotes, or a corner without a name. The weaker one leaves
--- the numbers to decide.
local SIGN, WEAK_SIGN = 14, 8
--- Numbers alone never prove a header. With a sign, these odds start to count in its favour.
local DOUBT, MOST_CREDIT = 3, 3
--- An empty corner counts as no rarer than one in so many.
local MOST_SURPRISING = 64
--- Against a line being a header rather than a title: a blank line below it, and a word of prose.
local GAP, PROSE = 6, 6
--- The same for one cell above two columns, and the least that the first column leaves of that.
local LONE = { variable = 3, word = 6, least = -1, least_unspaced = 2 }

--- The evidence, apart from their values, that the numbers in a reading's header are labels.
---@param grid peas.Grid
---@param found peas.Layout
---@param evidence peas.Evidence
---@return number
local function signs(grid, found, evidence)
  local record, series = found.header, evidence.series
  local has_names = grid.attempt.options.row_names or grid:starts_with_text(found.first)
  local bits = evidence.echoed and WEAK_SIGN or 0
  local is_quoted = not record.kinds:find("[nimp]") and record.kinds:find("[NIMP]")
  if is_quoted and grid:quotes_mark_text(found.first, found.named and 2 or 1) then
    local is_sure = record.kinds:find("[TXP]")
      or series.whole and series.rising and series.count > 1
    bits = bits + (is_sure and SIGN or (series.whole or series.count ~= 1) and WEAK_SIGN or 0)
  end
  if found.short or grid:has_corner(record) then
    local is_called = not found.short and record.cells:find("^t")
    local is_pandas = series.start == 0 and select(2, labels.of_rows(grid, found.first)).start == 0
    return bits + ((has_names or is_called) and SIGN or is_pandas and WEAK_SIGN or 0)
  end
  return bits
end

--- The evidence in the words of a reading's header that stand above other words, or in its corner.
---@param grid peas.Grid
---@param found peas.Layout
---@return number
local function headings(grid, found)
  local i, best = found.first - 1, nil
  for j = 1, found.short and 0 or #grid:opened(i).texts do
    if found.header.cells:find("^t", j) and (j == 1 or grid.text_columns[j]) then
      best = math.max(best or -math.huge, labels.of_heading(grid, i, j))
    end
  end
  return best or 0
end

--- The surprise of an empty cell, were it a missing value in a reading's rows.
---@param grid peas.Grid
---@param found peas.Layout
---@return number
local function emptiness(grid, found)
  local cells, empty = 1, 1
  for i = found.first, grid.last do
    local kinds = grid.records[i].kinds:sub(1, math.min(found.width, MOST_SURPRISING))
    cells, empty = cells + #kinds, empty + select(2, kinds:gsub("e", ""))
  end
  return math.log(math.min(cells / empty, MOST_SURPRISING), 2)
end

--- The cost of a header that could also be a row.
---@param grid peas.Grid
---@param found peas.Layout
---@return number
local function numbers_cost(grid, found)
  local record, i = found.header, found.first - 1
  local is_bare = not (found.named or found.short or record.kinds:find("[^np]"))
  local line = table.concat(grid:opened(i).texts, " ")
  local is_measured = line:find("[^%d., ]") or line:find("[.,]%d%d%d%d")
  if is_bare and is_measured and record.kinds:find("n") then
    return PRIOR.bare -- signs, exponents and long fractions are not those of labels
  end
  local from = found.named and not found.short and 2 or 1
  local evidence = labels.of_columns(grid, i, from, found.short and 1 or 0)
  local series, sign, heading = evidence.series, signs(grid, found, evidence), headings(grid, found)
  local bits, prior =
    evidence.bits, is_bare and not evidence.conventional and PRIOR.bare or PRIOR.usual
  if series.count == 1 and not (found.named or found.short or is_bare) then
    bits = math.min(bits, DOUBT) -- one number cannot tell a header from a row with a stray word
  end
  if sign >= WEAK_SIGN or heading >= WEAK_SIGN and series.whole and series.distinct then
    bits = math.max(bits, -1)
  end
  -- Labels are not written as 1e+00, and a writer that quotes names would quote NaN as a label.
  if sign < SIGN and (line:find("%de[+-]00") or record.kinds:find("^T.*[mi]")) then
    return PRIOR.bare
  elseif not found.short and record.cells:find("^e") and not grid:starts_with_text(found.first) then
    local more, index = labels.of_rows(grid, found.first)
    local are_labels = series.whole and series.distinct and index.whole and index.distinct
    bits, prior = bits + more + (are_labels and emptiness(grid, found) or 0), PRIOR.empty_corner
  end
  local odds = bits + sign + heading - prior
  local is_signed = math.max(sign, heading) >= WEAK_SIGN or record.cells:find("^e") and series.whole
  return odds < 0 and -odds or is_signed and -math.min(math.max(odds - DOUBT, 0), MOST_CREDIT) or 0
end

--- The cost of a header that leaves out the cell above the row names, as R's write.table does. It
--- could be a title that happens to have so many words.
---@param grid peas.Grid
---@param found peas.Layout
---@return number
local function short_cost(grid, found)
  local record, options = found.header, grid.attempt.options
  local line = source.line(grid.text, record)
  local is_quoted = record.kinds:find("^[A-Z]")
  local is_prose = not is_quoted and words.is_prose(line)
  if options.row_names then
    return 0
  elseif grid:starts_with_text(found.first) then
    return record.gap and (is_prose or record.clean and not record.plain) and GAP + PROSE or 0
  elseif grid.records[found.first].kinds:find("^N") and grid:quotes_mark_text(found.first, 2) then
    return 0
  end
  local is_known = options.header and found.width > 2
  local cost = is_known and 0 or PRIOR.row_numbers - labels.of_rows(grid, found.first)
  cost = (record.clean and math.max(cost, 0) or cost) + (record.gap and GAP or 0)
  if is_quoted or record.plain then
    return cost
  elseif found.width > 2 then
    return cost + words.title_bits(line, record.numbers > 0)
  end
  -- A lone word is the commonest title, and R puts a lone name above commas only if told to. One
  -- space before it is the empty corner of pandas.
  local is_spaced = grid.dialect.separator:find("[ \t]") and not line:find("[^ \t] [^ \t]")
  return math.max(cost, is_spaced and LONE.least or LONE.least_unspaced)
    + (line:find("^ [^ ]+$") and 0 or words.is_variable(line) and LONE.variable or LONE.word)
    + (is_prose and PROSE or 0)
end

--- Whether a record is a line of prose that stands apart, though spaces cut it into cells.
---@param grid peas.Grid
---@param record peas.Record
---@return boolean
function header.is_sentence(grid, record)
  local is_apart = record.gap and grid.dialect.separator == " " and record.kinds:find("^t.")
  return is_apart and words.is_prose(source.line(grid.text, record)) or false
end

--- The cost of a reading's header, which is below 0 if the record would make a poor row.
---@param grid peas.Grid
---@param found peas.Layout
---@return number
function header.cost(grid, found)
  local record, cost = found.header, 0
  local strays, numbers = grid:count(record, found.named and not found.short)
  local faulty = select(2, record.cells:gsub("x", ""))
  local line = source.line(grid.text, record)
  local is_typo = found.width == 1 and line:find("^[ +-]*%d*[.,]?%d[^ ]*$")
  local are_counts = numbers == 0
    or not table.concat(grid:opened(found.first - 1).texts, " "):find("%d[.,]%d")
  local is_cut_row = found.short
    and record.clean
    and record.kinds:find("^t")
    and not grid.attempt.options.header
  if is_typo and not record.plain or is_cut_row then
    cost = is_cut_row and PRIOR.usual or PRIOR.typo
  elseif strays - faulty <= numbers + faulty or not are_counts then
    local is_named = found.named and strays > 0 and grid:has_corner(record)
    cost = is_named and grid:starts_with_text(found.first) and 0 or numbers_cost(grid, found)
  end
  cost = cost + (header.is_sentence(grid, record) and GAP + PROSE or 0)
  cost = grid.attempt.options.header and math.min(cost, DOUBT) or cost
  return cost + (found.short and short_cost(grid, found) or 0)
end

return header
