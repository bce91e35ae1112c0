--- Matrices that are put together from several: block matrices, and stacks of vectorised ones.
local arguments = require "peas.arguments"
local core = require "peas.core"
local operand = require "peas.matrix.operand"

--- A block, after `top` rows and `left` columns. A number stands for each of its entries.
---@class peas.Block
---@field value any
---@field rows integer
---@field cols integer
---@field top integer
---@field left integer

local blocks = {}

---@param value any
---@return boolean
local function is_block(value)
  return type(value) == "number" or operand.is_any(value) or operand.overload(value, "block") ~= nil
end

--- The rows of blocks, checked. A flat list is a column, as it is for matrix.new.
---@param given any
---@return any[][]
local function rows_of(given)
  local rows = {}
  for i = 1, #operand.list(given, "block: the argument") do
    rows[i] = is_block(given[i]) and { given[i] } or operand.list(given[i], "block: row " .. i)
    for j = 1, #rows[i] do
      if not is_block(rows[i][j]) then
        local format = "block (%d, %d) must be a matrix or a number, got %s"
        arguments.fail(format, i, j, operand.describe(rows[i][j]))
      end
    end
  end
  return rows
end

--- The width that a number takes from the first matrix in its column, among the rows with as many
--- blocks as its own: widths[blocks in the row][column].
---@param rows any[][]
---@return table<integer, integer[]>
local function column_widths(rows)
  local widths = {}
  for _, row in ipairs(rows) do
    widths[#row] = widths[#row] or {}
    for j, value in ipairs(row) do
      widths[#row][j] = widths[#row][j] or type(value) ~= "number" and value.cols
    end
  end
  return widths
end

---@param row any[]
---@param i integer
---@return integer
local function height_of(row, i)
  local first
  for _, value in ipairs(row) do
    first = first or type(value) ~= "number" and value
    if type(value) ~= "number" and value.rows ~= first.rows then
      local format = "block: the heights in row %d differ: %s and %s"
      arguments.fail(format, i, operand.shape(first), operand.shape(value))
    end
  end
  return first and first.rows or 1
end

--- Places the blocks, row by row.
---@param given any
---@return peas.Block[]
---@return integer rows
---@return integer cols
function blocks.layout(given)
  local rows = rows_of(given)
  local widths, placed, top, width = column_widths(rows), {}, 0, nil
  for i, row in ipairs(rows) do
    local height, left = height_of(row, i), 0
    for j, value in ipairs(row) do
      local cols = type(value) == "number" and (widths[#row][j] or 1) or value.cols
      placed[#placed + 1] = { value = value, rows = height, cols = cols, top = top, left = left }
      left = left + cols
    end
    width = width or left
    if left ~= width then
      local format = "block: the widths differ: row 1 is %dx%d and row %d is %dx%d"
      arguments.fail(format, placed[1].rows, width, i, height, left)
    end
    top = top + height
  end
  return placed, top, width
end

--- The matrix of blocks whose values are numbers and matrices.
---@param placed peas.Block[]
---@param rows integer
---@param cols integer
---@param sparse boolean the type of a real result
---@return peas.AnyData
function blocks.assemble(placed, rows, cols, sparse)
  local pieces, imaginary, count = {}, {}, 0
  for _, block in ipairs(placed) do
    local value = block.value
    if core.is_complex(value) then
      local re, im = core.parts(value)
      value, imaginary[#imaginary + 1] = re, { im, block.top, block.left }
    end
    if value ~= 0 then
      value = type(value) == "number" and core.ones(block.rows, block.cols) * value or value
      if sparse then
        value = core.is_sparse(value) and value or core.sparse(value)
        count = count + value.count
      end
      pieces[#pieces + 1] = { value, block.top, block.left }
    end
  end
  if #imaginary > 0 then
    local re = core.assemble_dense(rows, cols, pieces)
    return core.from_parts(re, core.assemble_dense(rows, cols, imaginary))
  end
  return (sparse and core.assemble_sparse or core.assemble_dense)(rows, cols, pieces, count)
end

--- A checked list of matrices of one shape.
---@param list any
---@param operation string
---@return peas.Data[]
function blocks.alike(list, operation)
  for k = 1, #operand.list(list, operation .. ": the argument") do
    local name = ("%s: item %d"):format(operation, k)
    operand.same_shape(list[1], operand.any(list[k], name), name)
  end
  return list
end

--- The matrices that the vector y combines, checked.
---@param y peas.Shaped
---@param list any
---@return peas.Data[]
function blocks.combined_by(y, list)
  if #blocks.alike(list, "combine") ~= operand.length(y, "combine") then
    local format = "combine: a %s vector needs %d matrices, got %d"
    arguments.fail(format, operand.shape(y), y.rows * y.cols, #list)
  end
  return list
end

--- The Kraus operators of a map on matrices like x, checked.
---@param x peas.Shaped
---@param list any
---@return peas.AnyData[]
function blocks.kraus_operators(x, list)
  if blocks.alike(list, "kraus")[1].cols ~= operand.square(x, "kraus").rows then
    local format = "kraus: a %s matrix needs operators with %d columns, got %s"
    arguments.fail(format, operand.shape(x), x.rows, operand.shape(list[1]))
  end
  return list
end

--- The matrix whose column k holds the entries of list[k].
---@param list peas.Data[] of one shape
---@param sparse boolean the type of the result
---@return peas.Data
function blocks.stack(list, sparse)
  local size, placed = operand.size(list[1].rows, list[1].cols), {}
  for k, A in ipairs(list) do
    local value = sparse and core.is_matrix(A) and core.sparse(A) or A
    placed[k] = { value = value:reshape(size, 1), top = 0, left = k - 1 }
  end
  return blocks.assemble(placed, size, #list, sparse)
end

return blocks
