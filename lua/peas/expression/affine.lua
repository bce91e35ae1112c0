--- The expression object, x ↦ A x + b. What users hold is a table that cannot be assigned to; the
--- other files of this folder work on its state.
local arguments = require "peas.arguments"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local linear = require "peas.expression.linear"
local operand = require "peas.matrix.operand"
local stage = require "peas.expression.stage"

---@alias peas.Operand peas.Expression|peas.Data|number

--- An affine function of variables, whose value is a matrix. A scalar is 1×1.
---@class peas.Expression
---@field rows integer
---@field cols integer
---@field symmetric boolean whether its value is sure to be symmetric
---@field variables peas.Expression[] in order of creation; each access makes a new list
---@field constant? peas.Matrix its value where all variables are zero, as a copy; nil for zero
---@field id? integer of a variable; later ones have larger ids
---@field name? string of a variable
---@field [integer] peas.Expression an entry of a vector
---@operator add(peas.Operand): peas.Expression
---@operator sub(peas.Operand): peas.Expression
---@operator mul(peas.Data|number): peas.Expression
---@operator div(number): peas.Expression
---@operator unm: peas.Expression
---@operator len: integer
local Expression = { __name = "peas.Expression", __overloads = {} }

---@class peas.Affine
---@field rows integer
---@field cols integer
---@field symmetric? boolean
---@field variables peas.Expression[]
---@field linear peas.Linear
---@field constant? peas.Matrix
---@field text peas.Formula
---@field leaf? peas.Linear of a variable
---@field transpose? peas.Affine the expression that this was made from by `t`

local affine = { Expression = Expression }

local STATE = {}
local PUBLIC = { rows = true, cols = true, symmetric = true, id = true, name = true }

---@param value any
---@return boolean
function affine.is(value)
  return getmetatable(value) == Expression and rawget(value, STATE) ~= nil
end

--- The state of what must be an expression.
---@param e any
---@return peas.Affine
function affine.state(e)
  if not affine.is(e) then
    arguments.fail("an expression expected, got %s", operand.describe(e))
  end
  return rawget(e, STATE)
end

--- The expression of a state, whose constant may come in any shape and is not copied.
---@param state peas.Affine
---@return peas.Expression
function affine.new(state)
  local constant = state.constant
  state.symmetric = state.symmetric or state.rows * state.cols == 1
  if constant and not constant:is_finite() then
    arguments.fail("the constant of the expression overflows")
  elseif constant and core.count_nonzeros(constant) == 0 then
    state.constant = nil
  elseif constant and (constant.rows ~= state.rows or constant.symmetric ~= state.symmetric) then
    constant = constant:reshape(state.rows, state.cols)
    state.constant = state.symmetric and constant:sym() or constant
  end
  return setmetatable({ [STATE] = state }, Expression)
end

--- The state of x with another constant and text.
---@param x peas.Affine
---@param constant? peas.Matrix
---@param text peas.Formula
---@return peas.Affine
function affine.with(x, constant, text)
  local state = { rows = x.rows, cols = x.cols, symmetric = x.symmetric, text = text }
  state.variables, state.linear, state.constant = x.variables, x.linear, constant
  return state
end

--- The state of factor s(x), whose shape, symmetry and text are those of `result`.
---@param x peas.Affine
---@param result {rows: integer, cols: integer, symmetric?: boolean, text?: peas.Formula}
---@param s peas.Stage
---@param factor number
---@return peas.Affine result
function affine.image(x, result, s, factor)
  result.variables = x.variables
  result.linear = linear.transform(x.linear, s, factor)
  result.constant = x.constant and stage.run(s, factor, x.constant)
  return result
end

--- The variables of two lists, in order of creation.
---@param a peas.Expression[]
---@param b peas.Expression[]
---@return peas.Expression[]
function affine.union(a, b)
  if a == b or #b == 0 then
    return a
  end
  -- One search for each variable of the shorter list keeps a sum of many variables fast.
  a, b = #a < #b and b or a, #a < #b and a or b
  local all, done = {}, 0
  for _, variable in ipairs(b) do
    local low, high, id = done, #a, variable[STATE].id
    while low < high do
      local middle = (low + high + 1) // 2
      if a[middle][STATE].id <= id then
        low = middle
      else
        high = middle - 1
      end
    end
    if a[low] ~= variable then
      table.move(a, done + 1, low, #all + 1, all)
      all[#all + 1], done = variable, low
    end
  end
  return #all == 0 and a or table.move(a, done + 1, #a, #all + 1, all)
end

--- The variables of any number of things that have some, in order of creation.
---@param list { variables: peas.Expression[] }[]
---@return peas.Expression[]
function affine.variables_of(list)
  local all, ids = {}, {}
  for i = 1, #list do
    local own = list[i].variables
    for k = 1, #own do
      local variable = own[k]
      if not ids[variable] then
        ids[variable], all[#all + 1] = variable[STATE].id, variable
      end
    end
  end
  table.sort(all, function(a, b)
    return ids[a] < ids[b]
  end)
  return all
end

--- A finite matrix, dense or sparse.
---@param value any
---@param name string
---@return peas.Data
function affine.data(value, name)
  if not core.is_sparse(operand.data(value, name)) then
    return arguments.finite_matrix(value, name)
  elseif not value:is_finite() then
    local rows, cols, values = value:triplets()
    local size, k = values:abs():max()
    local found = size == size and "Inf" or "NaN"
    arguments.fail("%s must be finite, but entry (%d, %d) is %s", name, rows[k], cols[k], found)
  end
  return value
end

function Expression.__index(e, key)
  local state = affine.state(e)
  if PUBLIC[key] then
    return state[key]
  elseif key == "variables" then
    return table.move(state.variables, 1, #state.variables, 1, {})
  elseif key == "constant" then
    return state.constant and state.constant:copy()
  elseif type(key) == "number" then
    if state.rows > 1 and state.cols > 1 then
      arguments.fail("only a vector takes one index; use e:get(i, j)")
    end
    return key >= 1 and key <= state.rows * state.cols and e:get(key) or nil
  end
  return Expression[key]
end

function Expression.__newindex()
  arguments.fail("an expression cannot be changed")
end

function Expression.__len(e)
  return operand.length(affine.state(e), "the operator #")
end

function Expression.__tostring(e)
  return formula.write(affine.state(e).text)
end

return affine
