--- The --predict flag of peas complete: a list of places, and the table's values there.
local csv = require "peas.io.csv"
local file = require "peas.io.file"
local input = require "peas.command.input"
local names = require "peas.io.table.names"
local read_pairs = require "peas.io.table.pairs"
local reading = require "peas.io.reading"
local remarks = require "peas.command.remarks"

--- It stands in the place of the run's matrix, and is printed or written as that would be.
---@class peas.Predictions: peas.Pairs
---@field known peas.KnownLabels
---@field values number[]
local Predictions = {}
Predictions.__index = Predictions

--- A whole number in its digits. pandas may write it as 5.0, and R as 1e+05.
---@param label string
---@return string
local function plain(label)
  local whole = label:find("^%d+[.eE][%d.eE+]*$") and math.tointeger(tonumber(label) or 0.5)
  return whole and tostring(whole) or label
end

--- Finds a label's index. Without names, the labels are the indices.
---@param labels? string[]
---@param size integer
---@return fun(label: string): integer?
local function finder(labels, size)
  local exact, loose = {}, {}
  for i = labels and #labels or 0, 1, -1 do
    exact[labels[i]], loose[plain(labels[i])] = i, i
  end
  return function(label)
    if labels then
      return exact[label] or loose[plain(label)]
    end
    local index = tonumber(plain(label):match("^%d+$") or 0)
    return index >= 1 and index <= size and index or nil
  end
end

--- Reads the list, before the time goes into the solve.
---@param args table
---@param M peas.Data
---@param labels peas.Names
---@return peas.Predictions
function Predictions.read(args, M, labels)
  local ending = args.out and reading.lower(args.out):match("%.%w+$")
  if ending == ".mtx" or ending == ".npy" then
    error(
      ("predictions have labels, so --out needs a .csv or .tsv file, got %s"):format(args.out),
      0
    )
  end
  remarks.check_repeats(args.file, labels.rows, "rows")
  local known = {
    row = finder(labels.rows, M.rows),
    col = finder(labels.cols, M.cols),
    headings = labels.headings,
  }
  local options = { encoding = args.encoding, comments = args.comments }
  local list, reason = read_pairs(args.predict, known, options, input.warn)
  local self = setmetatable(list or error(reason, 0), Predictions)
  self.known, self.separator = known, ending == ".tsv" and "\t" or ","
  for k, row in ipairs(self.rows) do
    if known.row(row) or known.col(self.cols[k]) then
      return self
    end
  end
  local message = "%s: none of its labels is in the table; the first pair is %s and %s"
  error(message:format(args.predict, reading.show(self.rows[1]), reading.show(self.cols[1])), 0)
end

--- Takes the values from a run. A place outside the table gets its offset, or no value at all.
---@param run peas.CompletionRun
---@param options peas.CompletionOptions
---@return peas.Predictions self
function Predictions:fill(run, options)
  local rows, cols, lines, offsets, stranger = {}, {}, {}, run.offsets, nil
  self.values = {}
  for k, label in ipairs(self.rows) do
    local i, j = self.known.row(label), self.known.col(self.cols[k])
    if i and j then
      rows[#rows + 1], cols[#cols + 1], lines[#lines + 1] = i, j, k
    elseif offsets then
      local offset = offsets.mean + (i and offsets.rows[i] or 0) + (j and offsets.cols[j] or 0)
      offset = math.max(offset, options.min_value or offset)
      self.values[k] = math.min(offset, options.max_value or offset)
    end
    stranger = stranger or not i and label or not j and self.cols[k]
  end
  for k, value in ipairs(run:predict(rows, cols)) do
    self.values[lines[k]] = value
  end
  if stranger then
    input.warn(
      ("%d of the %d pairs have a label that is not in the table, such as %s; %s"):format(
        #self.rows - #lines,
        #self.rows,
        reading.show(stranger),
        offsets and "they get the value that centring gives"
          or "they get NA, or with --center a mean"
      )
    )
  end
  return self
end

--- Passes the CSV text to `put`, line by line.
---@param put fun(text: string)
function Predictions:render(put)
  local function line(row, col, value)
    put(table.concat({ names.cell(row), names.cell(col), value }, self.separator) .. "\n")
  end
  local own = self.known.headings or {}
  local headings = self.headings or own
  line(headings[1] or "row", headings[2] or "column", names.cell(own[3] or "value"))
  for k, row in ipairs(self.rows) do
    line(row, self.cols[k], self.values[k] and csv.number(self.values[k]) or "NA")
  end
end

---@param path string `-` is standard output
function Predictions:write(path)
  file.replace(path, function(put)
    self:render(put)
  end)
end

return Predictions
