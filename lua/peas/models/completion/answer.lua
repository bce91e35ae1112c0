--- From a matrix of low rank to the completed table: offsets, bounds and the observed cells.
local arguments = require "peas.arguments"
local core = require "peas.core"
local offsets = require "peas.models.completion.offsets"
local run = require "peas.run"
local thin = core.thin

--- What either path finds.
---@class peas.LowRank
---@field rank integer
---@field dense fun(): peas.Matrix
---@field at fun(rows: peas.Matrix, cols: peas.Matrix): peas.Matrix
---@field svd fun(): peas.Matrix, peas.Matrix, peas.Matrix unless the rank is 0

--- What is done to it.
---@class peas.Finish
---@field offsets? peas.Offsets
---@field min_value? number
---@field max_value? number
---@field kept? peas.Sparse the cells that keep their observed values

local answer = {}

---@param X peas.Matrix
---@param finish peas.Finish
---@return peas.Matrix
local function clipped(X, finish)
  X = finish.min_value and X:at_least(finish.min_value) or X
  return finish.max_value and X:at_most(finish.max_value) or X
end

--- The completed table at some places.
---@param low_rank peas.LowRank
---@param finish peas.Finish
---@param rows peas.Matrix
---@param cols peas.Matrix
---@return peas.Matrix
function answer.at(low_rank, finish, rows, cols)
  local values = low_rank.at(rows, cols)
  if finish.offsets then
    local left, right = offsets.factors(finish.offsets)
    values = values + thin.entries(left, right, rows, cols)
    values = finish.offsets.scales and values:hadamard(offsets.scales_at(finish.offsets, cols))
      or values
  end
  values = clipped(values, finish)
  for k = 1, finish.kept and #values or 0 do
    values:set(k, 1, thin.find(finish.kept, rows[k], cols[k]) or values[k])
  end
  return values
end

--- The whole of it.
---@param low_rank peas.LowRank
---@param finish peas.Finish
---@return peas.Matrix
local function whole(low_rank, finish)
  local X = low_rank.dense()
  if finish.offsets then
    local left, right = offsets.factors(finish.offsets)
    local scales = finish.offsets.scales
    X = X + left:t() * right
    X = scales and X:hadamard(core.ones(X.rows, 1) * scales:t()) or X
  end
  X = clipped(X, finish)
  return finish.kept and thin.overwrite(X:general(), finish.kept) or X
end

--- Turns indices and labels along one side of the table into a column of indices.
---@param side "rows"|"cols"
---@param size integer
---@param labels? string[]
---@return fun(given: any): peas.Matrix?
local function indexer(side, size, labels)
  local positions
  local function index_of(entry, k)
    if type(entry) == "string" and not positions then
      positions = {}
      for i = labels and #labels or 0, 1, -1 do
        positions[labels[i]] = i
      end
    end
    local index = type(entry) == "string" and positions[entry] or entry
    if not (type(index) == "number" and index >= 1 and index <= size and index % 1 == 0) then
      local wanted = ("a whole number from 1 to %d%s"):format(size, labels and " or a name" or "")
      local got = arguments.describe(entry)
      arguments.fail("predict: %s[%d] must be %s, got %s", side, k, wanted, got)
    end
    return index
  end
  return function(given)
    local list = core.is_matrix(given) and given:reshape(given.rows * given.cols, 1)
      or type(given) == "table" and given
      or { given or false }
    local indices = #list > 0 and core.zeros(#list, 1) or nil
    for k = 1, #list do
      indices:set(k, 1, index_of(list[k], k))
    end
    return indices
  end
end

--- Makes the run, whose matrices are formed when they are first read.
---@param fields table
---@param low_rank peas.LowRank
---@param finish peas.Finish
---@param shape { rows: integer, cols: integer, names?: peas.Names }
---@return peas.CompletionRun
function answer.run(fields, low_rank, finish, shape)
  local names, deferred, factors = shape.names or {}, {}, nil
  fields.rank, fields.offsets = low_rank.rank, finish.offsets
  function deferred.x()
    local X = whole(low_rank, finish)
    X.names = shape.names
    return X
  end
  for place, name in ipairs { "u", "s", "v" } do
    deferred[name] = function()
      if not factors then
        factors = low_rank.rank > 0 and { low_rank.svd() }
          or { core.zeros(shape.rows, 1), core.zeros(1, 1), core.zeros(shape.cols, 1) }
        factors[1].names = names.rows and { rows = names.rows }
        factors[3].names = names.cols and { rows = names.cols }
      end
      return factors[place]
    end
  end

  local row_indices = indexer("rows", shape.rows, names.rows)
  local col_indices = indexer("cols", shape.cols, names.cols)
  local function predict(self, rows, cols)
    run.check(self, "the argument before the colon of run:predict")
    local i, j = row_indices(rows), col_indices(cols)
    local down, across = i and #i or 0, j and #j or 0
    local one_row, one_col = type(rows) ~= "table", type(cols) ~= "table"
    one_row, one_col = one_row and not core.is_matrix(rows), one_col and not core.is_matrix(cols)
    if down ~= across and not (one_row or one_col) then
      arguments.fail("predict: rows and cols must have one length, got %d and %d", down, across)
    elseif not (i and j) then
      return {}
    end
    i = one_row and i[1] * core.ones(across, 1) or i
    j = one_col and j[1] * core.ones(down, 1) or j
    local values = answer.at(low_rank, finish, i, j)
    return one_row and one_col and values[1] or values
  end
  return run.new(fields, deferred, { predict = predict }) --[[@as peas.CompletionRun]]
end

return answer
