--- One attempt to read a file: its name and options, and the way it is refused.

--- How the user sets an option; nil if they cannot.
---@alias peas.Speller fun(name: string, value: any): string?
--- An option, its value, and when or why to give it.
---@alias peas.Advice { [1]: string, [2]: any, [3]: string }

---@class peas.Reading
---@field name string
---@field options peas.ReadOptions
---@field spell peas.Speller
local Reading = {}
Reading.__index = Reading

local reading = {}

local Refusal = {}
local MAX_ENTRIES = 1 << 28
local MOST_SHOWN = 60

---@type peas.Speller
local function as_option(name, value)
  local text = type(value) == "string" and '"' .. value:gsub("\t", "\\t") .. '"' or tostring(value)
  return name .. " = " .. text
end

--- Runs `work`, and returns its result, or nil and the reason why it refused the file.
---@generic T
---@param name string
---@param options peas.ReadOptions
---@param spell? peas.Speller
---@param work fun(attempt: peas.Reading): T
---@return T?, string?
function reading.try(name, options, spell, work)
  local attempt =
    setmetatable({ name = name, options = options, spell = spell or as_option }, Reading)
  local succeeded, result = pcall(work, attempt)
  if succeeded then
    return result
  elseif getmetatable(result) ~= Refusal then
    error(result, 0)
  end
  return nil, result.message
end

--- A file's text as a message shows it: in quotes, short, and harmless to a terminal.
---@param text string
---@return string
function reading.show(text)
  local is_utf8 = utf8.len(text)
  local cut = not is_utf8 and MOST_SHOWN + 1 or utf8.offset(text, MOST_SHOWN + 1) or #text + 1
  local function escape(byte)
    return byte == "\t" and "\\t" or ("\\x%02X"):format(byte:byte())
  end
  local shown = text:sub(1, cut - 1):gsub(is_utf8 and "[\0-\31\127]" or "[\0-\31\127-\255]", escape)
  return '"' .. shown .. (cut <= #text and '..."' or '"')
end

--- Lower case that no locale changes.
---@param text string
---@return string
function reading.lower(text)
  return (text:gsub("[A-Z]", function(letter)
    return string.char(letter:byte() + 32)
  end))
end

--- Gives up on the file. Advice on an option that the user has set is left out.
---@param reason string
---@param ... peas.Advice|false
function Reading:refuse(reason, ...)
  local remedies = {}
  for _, advice in ipairs({ ... }) do
    local is_new = advice and self.options[advice[1]] ~= advice[2]
    local spelt = is_new and self.spell(advice[1], advice[2])
    remedies[#remedies + 1] = spelt and spelt .. " " .. advice[3] or nil
  end
  local remedy = remedies[1] and "; give " .. table.concat(remedies, ", or ") or ""
  error(setmetatable({ message = self.name .. ": " .. reason .. remedy }, Refusal))
end

--- Gives up because of one cell; `reason` follows its text.
---@param fault peas.Fault
---@param reason string
---@param ... peas.Advice|false
function Reading:refuse_cell(fault, reason, ...)
  local cell = fault.text == "" and "the empty cell" or reading.show(fault.text)
  self:refuse(("line %d, column %d: %s %s"):format(fault.line, fault.column, cell, reason), ...)
end

---@type peas.Advice
reading.ALLOW_MISSING = { "missing", true, "to read missing values as NaN" }

---@return integer
function Reading:max_entries()
  return self.options.max_entries or MAX_ENTRIES
end

--- Refuses a size that is empty or over the limit. A header may promise more than an integer holds.
---@param rows number
---@param cols number
function Reading:check_size(rows, cols)
  local entries, size = (rows + 0.0) * cols, ("%.0fx%.0f"):format(rows, cols)
  if rows < 1 or cols < 1 then
    self:refuse(("the matrix is %s, and so has no entries"):format(size))
  elseif entries > self:max_entries() or entries >= 1 << 31 then
    local limit = math.min(self:max_entries(), (1 << 31) - 1)
    self:refuse(
      ("a %s matrix is too large: the limit is %d entries"):format(size, limit),
      entries < 1 << 31 and { "max_entries", math.tointeger(entries), "to raise it" }
    )
  end
end

return reading
