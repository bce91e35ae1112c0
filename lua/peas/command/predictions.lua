--- The --predict flag of peas complete: a list of places, and the table's values there.
local csv = require "peas.io.csv"
local file = require "peas.io.file"
local input = require "peas.command.input"
local names = require "peas.io.table.names"
local reading = require "peas.io.reading"
local remarks = require "peas.command.remarks"

--- It stands in the place of the run's matrix, and is printed or written as that would be.
---@class peas.Predictions: peas.Pairs
---@field known peas.KnownLabels
---@field values number[]
local Predictions = {}
Predictions.__index = Predictions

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
    row = input.finder(labels.rows, M.rows),
    col = input.finder(labels.cols, M.cols),
    headings = labels.headings,
    corner = labels.corner,
  }
  local self = setmetatable(input.pairs(args.predict, args, known), Predictions)
  self.known, self.separator = known, ending == ".tsv" and "\t" or ","
  return self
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
    elseif offsets and (j or not offsets.scales) then
      local offset = offsets.mean + (i and offsets.rows[i] or 0) + (j and offsets.cols[j] or 0)
      offset = offset * (offsets.scales and offsets.scales[j] or 1)
      offset = math.max(offset, options.min_value or offset)
      self.values[k] = math.min(offset, options.max_value or offset)
    end
    stranger = stranger or not i and label or not j and self.cols[k]
  end
  for k, value in ipairs(run:predict(rows, cols)) do
    self.values[lines[k]] = value
  end
  if stranger then
    local outcome = not offsets and "they get NA, or with --center a mean"
      or offsets.scales and "they get what centring gives, or NA in an unknown column"
      or "they get the value that centring gives"
    input.warn(
      ("%d of the %d pairs have a label that is not in the table, such as %s; %s"):format(
        #self.rows - #lines,
        #self.rows,
        reading.show(stranger),
        outcome
      )
    )
  end
  return self
end

---@param path string `-` is standard output
function Predictions:write(path)
  file.replace(path, function(put)
    local function line(row, col, value)
      put(table.concat({ names.cell(row), names.cell(col), value }, self.separator) .. "\n")
    end
    local own = self.known.headings or {}
    local headings = self.headings or own
    line(headings[1] or "row", headings[2] or "column", names.cell(own[3] or "value"))
    for k, row in ipairs(self.rows) do
      line(row, self.cols[k], self.values[k] and csv.number(self.values[k]) or "NA")
    end
  end)
end

return Predictions
