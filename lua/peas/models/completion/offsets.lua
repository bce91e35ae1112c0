--- Centring and standardizing: what is done to the observed cells, and undone in the answer.
local core = require "peas.core"
local operations = require "peas.matrix.operations"
local thin = core.thin

--- Cell (i, j) has the offset mean + rows[i] + cols[j]. With scales, that offset and the estimate
--- are in units of scales[j].
---@class peas.Offsets
---@field mean number
---@field rows peas.Matrix a column
---@field cols peas.Matrix a column
---@field scales? peas.Matrix a column

local offsets = {}

--- Rows and columns are centred in turn, until a sweep changes the values by less than SETTLED of
--- their norm. Any offsets give a valid problem, so the sweeps may also run out.
local SETTLED, MOST_SWEEPS = 1e-10, 200
local ROUNDING, TINY = 1e-12, 2 ^ -1022

--- The sums of the values in each row, or in each column, as a row.
---@param places peas.Sparse
---@param values peas.Matrix
---@param by_row boolean
---@return peas.Matrix
local function sums(places, values, by_row)
  local ones = core.ones(1, by_row and places.cols or places.rows)
  return thin.sparse_product(ones, places, values, by_row)
end

--- The number of observed cells in each row, or in each column, as a row.
---@param observed peas.Sparse
---@param by_row boolean
---@return peas.Matrix
function offsets.counts(observed, by_row)
  return observed.count > 0 and sums(observed, core.ones(observed.count, 1), by_row)
    or core.zeros(1, by_row and observed.rows or observed.cols)
end

--- The offsets as a product leftᵀ right.
---@param self peas.Offsets
---@return peas.Matrix left
---@return peas.Matrix right
function offsets.factors(self)
  return operations.block { { self.rows:t() + self.mean }, { core.ones(1, #self.rows) } },
    operations.block { { core.ones(1, #self.cols) }, { self.cols:t() } }
end

--- The standard deviation of each column's observed cells, as a column. It is 0 where they differ
--- by no more than rounding.
---@param observed peas.Sparse with at least one cell
---@return peas.Matrix
function offsets.deviations(observed)
  local rows, cols, values = observed:triplets()
  local counts = offsets.counts(observed, false):at_least(1)
  local function means(of)
    return sums(observed, of, false):quotient(counts)
  end
  local function spread_out(by_column)
    return thin.entries(core.ones(1, observed.rows), by_column, rows, cols)
  end
  local sizes = means(values:abs()):at_least(TINY)
  values = values:quotient(spread_out(sizes))
  local rest = values - spread_out(means(values))
  local relative = means(rest:hadamard(rest)):map(math.sqrt)
  return relative:hadamard(relative:greater(ROUNDING)):hadamard(sizes):t()
end

--- The scale of each of some cells, as a column.
---@param self? peas.Offsets
---@param cols peas.Matrix their columns
---@return peas.Matrix
function offsets.scales_at(self, cols)
  return cols:map(function(j)
    return self and self.scales and self.scales[j] or 1
  end)
end

--- Fits offsets by least squares. A row or column with no observed cell gets 0. Standardizing
--- divides each column by its standard deviation first, if it has one, and centres the columns too.
---@param observed peas.Sparse
---@param own peas.CompletionOptions
---@return peas.Sparse centred
---@return peas.Offsets?
function offsets.remove(observed, own)
  local center = own.center
  if own.standardize then
    center = (center == "rows" or center == "both") and "both" or "columns"
  end
  if not center or observed.count == 0 then
    return observed
  end
  local values = observed:values()
  local fitted = { rows = core.zeros(observed.rows, 1), cols = core.zeros(observed.cols, 1) }
  if own.standardize then
    local deviations = offsets.deviations(observed)
    fitted.scales = deviations + (1 - deviations:greater(0))
    values = values:quotient(offsets.scales_at(fitted, (select(2, observed:triplets()))))
  end
  fitted.mean = (values / observed.count):sum()
  local rest = values - fitted.mean
  local sides = ({ rows = { "rows" }, columns = { "cols" }, both = { "rows", "cols" } })[center]
  local counts, spread = {}, rest:norm()
  for _ = 1, center == "both" and MOST_SWEEPS or 1 do
    local before = rest
    for _, side in ipairs(sides or {}) do
      counts[side] = counts[side] or offsets.counts(observed, side == "rows"):at_least(1)
      fitted[side] = fitted[side] + sums(observed, rest, side == "rows"):quotient(counts[side]):t()
      rest = thin.residual(observed, values, offsets.factors(fitted))
    end
    if (rest - before):norm() <= SETTLED * spread then
      break
    end
  end
  return thin.observed(rest, observed), fitted
end

return offsets
