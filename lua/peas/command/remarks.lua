--- What a command says about its input. A terminal sees it at once. Anywhere else it waits for the
--- line with the run's status, which scripts expect to come first.
local input = require "peas.command.input"
local matrix = require "peas.matrix"
local show = require("peas.io.reading").show

local remarks = {}

--- So many names of columns are listed.
local FIRST_NAMES = 3

---@type {line: string, is_warning: boolean?}[]
local waiting = {}

--- Says what has been waiting. Without a stream, only the warnings.
---@param stream? file*
function remarks.flush(stream)
  for _, remark in ipairs(waiting) do
    if remark.is_warning then
      io.stdout:flush()
      input.warn(remark.line)
    elseif stream then
      stream:write(remark.line, "\n")
    end
  end
  waiting = {}
end

---@param line string
---@param is_warning? boolean
function remarks.add(line, is_warning)
  waiting[#waiting + 1] = { line = line, is_warning = is_warning }
  if require("peas.process").is_terminal(2) then
    remarks.flush(io.stderr)
  end
end

---@param line string
function remarks.warn(line)
  remarks.add(line, true)
end

remarks.source = require("peas.io.source").name

--- Warns of a name that several rows or columns have.
---@param path string
---@param names? string[]
---@param side "rows"|"columns"
function remarks.check_repeats(path, names, side)
  local seen = {}
  for j, name in ipairs(names or {}) do
    if seen[name] and name ~= "" then
      local message =
        "%s: %s %d and %d of the matrix are both called %s, so the results cannot tell them apart"
      return remarks.warn(message:format(remarks.source(path), side, seen[name], j, show(name)))
    end
    seen[name] = j
  end
end

--- The number of missing cells: the NaNs, or those that a sparse matrix does not list.
---@param X peas.Data
---@return number
function remarks.missing_cells(X)
  local size = (X.rows + 0.0) * X.cols
  return matrix.is_sparse(X) and size - X.count
    or X:is_finite() and 0
    or X:at_most(0):at_least(0):fill_missing(1):sum()
end

--- Says in one line what a file held.
---@param path string
---@param X peas.Data
---@param names? peas.Names those of X unless given
function remarks.read(path, X, names)
  names = names or matrix.is_matrix(X) and X.names or {}
  local listed, missing = {}, remarks.missing_cells(X)
  for j = 1, math.min(names.cols and X.cols or 0, FIRST_NAMES + 1) do
    listed[j] = j <= FIRST_NAMES and show(names.cols[j]) or "..."
  end
  remarks.add(
    ("read %s: %dx%d, %s, %s missing cell%s"):format(
      remarks.source(path),
      X.rows,
      X.cols,
      listed[1] and "columns " .. table.concat(listed, ", ") or "no column names",
      missing == 0 and "no" or ("%.0f"):format(missing),
      missing == 1 and "" or "s"
    )
  )
  remarks.check_repeats(path, names.cols, "columns")
end

return remarks
