--- The expression object, x ↦ A x + b. What users hold is a table that cannot be assigned to; the
--- other files of this folder work on its state.
local arguments = require "peas.arguments"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local arrays = require "peas.matrix.arrays"
local linear = require "peas.expression.linear"
local operand = require "peas.matrix.operand"
local set = require "peas.set"
local stage = require "peas.expression.stage"

---@alias peas.Operand peas.Expression|peas.Data|number

--- An affine function of variables, whose value is a matrix. A scalar is 1×1.
---@class peas.Expression
---@field rows integer
---@field cols integer
---@field complex boolean
---@field symmetric boolean whether its value is sure to be symmetric, or if complex Hermitian
---@field variables peas.Expression[] in order of creation; each access makes a new list
---@field unknowns peas.Expression[] the same, with the real array in the place of a complex one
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
---@field transpose? peas.Affine the expression that this was made from by `t`, or if complex by `h`
---@field middle? peas.Expression the Hermitian e, if this is `left` e or e `right`

local affine = { Expression = Expression }

local STATE = {}
local PUBLIC = set { "rows", "cols", "symmetric", "id", "name", "outer", "field" }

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

---@param state peas.Affine
---@return peas.Expression
function affine.wrap(state)
  return setmetatable({ [STATE] = state }, Expression)
end

--- The expression of a real state, whose constant may come in any shape and is not copied.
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
  return affine.wrap(state)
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

--- The variables that the user made for these unknowns.
---@param unknowns peas.Expression[]
---@return peas.Expression[]
function affine.as_written(unknowns)
  local variables = {}
  for k, v in ipairs(unknowns) do
    variables[k] = v[STATE].outer or v
  end
  return variables
end

--- The unknowns of any number of things that have some, in order of creation.
---@param list { unknowns: peas.Expression[] }[]
---@return peas.Expression[]
function affine.unknowns_of(list)
  local all, ids = {}, {}
  for i = 1, #list do
    local own = list[i].unknowns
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

function Expression.__index(e, key)
  local state = affine.state(e)
  if PUBLIC[key] then
    return state[key]
  elseif key == "unknowns" then
    return state.variables
  elseif key == "variables" then
    return affine.as_written(state.variables)
  elseif key == "complex" then
    return state.complex or false
  elseif key == "constant" and state.complex then
    local array, field = require("peas.expression.pair").array(e)
    return arrays.matrix(array.constant, field)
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
