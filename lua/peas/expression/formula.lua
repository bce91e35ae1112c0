--- The text of an expression: a list of strings and of variables, which a substitution can
--- replace. Long operands are elided, so its length is bounded however the expression was built.
local operand = require "peas.matrix.operand"

---@class peas.Formula
---@field precedence integer
---@field [integer] string|peas.Expression

local formula = {}

local SUM, PRODUCT, ATOM = 1, 2, 3
local PRECEDENCE = { ["+"] = SUM, ["-"] = SUM, ["*"] = PRODUCT, ["/"] = PRODUCT }

local MOST_TOKENS, MOST_ARGUMENTS = 40, 6
local ELIDED = { "...", precedence = ATOM }

--- A variable, a constant or a piece of text.
---@param value peas.Expression|peas.Data|number|string
---@return peas.Formula
function formula.atom(value)
  if type(value) == "number" then
    value = ("%.10g"):format(value)
  elseif type(value) == "userdata" then
    value = ("[%s]"):format(operand.shape(value))
  end
  return { value, precedence = ATOM }
end

--- Appends an operand, in brackets unless it binds at least as tightly as `least`.
---@param text peas.Formula
---@param part peas.Formula
---@param least integer
---@return peas.Formula text
local function append(text, part, least)
  part = #part > MOST_TOKENS and ELIDED or part
  local bracketed = part.precedence < least
  text[#text + 1] = bracketed and "(" or nil
  table.move(part, 1, #part, #text + 1, text)
  text[#text + 1] = bracketed and ")" or nil
  return text
end

---@param a peas.Formula
---@param symbol "+"|"-"|"*"|"/"
---@param b peas.Formula
---@return peas.Formula
function formula.infix(a, symbol, b)
  local precedence = PRECEDENCE[symbol]
  local text = append({ precedence = precedence }, a, precedence)
  text[#text + 1] = (" %s "):format(symbol)
  return append(text, b, symbol == "-" and PRODUCT or precedence)
end

---@param a peas.Formula
---@return peas.Formula
function formula.negated(a)
  return append({ "-", precedence = PRODUCT }, a, PRODUCT)
end

---@param a peas.Formula
---@return peas.Formula
function formula.transposed(a)
  local text = append({ precedence = ATOM }, a, ATOM)
  text[#text + 1] = "'"
  return text
end

---@param name string
---@param operands peas.Formula[]
---@return peas.Formula
function formula.call(name, operands)
  local text = { name .. "(", precedence = ATOM }
  for k = 1, math.min(#operands, MOST_ARGUMENTS + 1) do
    text[#text + 1] = k > 1 and ", " or nil
    append(text, k > MOST_ARGUMENTS and ELIDED or operands[k], SUM)
  end
  text[#text + 1] = ")"
  return text
end

---@param text peas.Formula
---@param variable peas.Expression
---@param other peas.Formula
---@return peas.Formula
function formula.substitute(text, variable, other)
  if #text == 1 and text[1] == variable then
    return other
  end
  local result = { precedence = text.precedence }
  for _, token in ipairs(text) do
    if token == variable then
      append(result, #text + #result > 2 * MOST_TOKENS and ELIDED or other, ATOM)
    else
      result[#result + 1] = token
    end
  end
  return result
end

---@param text peas.Formula
---@return string
function formula.write(text)
  local words = {}
  for k, token in ipairs(text) do
    words[k] = type(token) == "string" and token or token.name
  end
  return table.concat(words)
end

return formula
