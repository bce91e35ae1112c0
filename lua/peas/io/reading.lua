--- One attempt to read a file: its name and options, and the way it is refused.
local merged = require "peas.merged"

--- How the user sets an option; nil if they cannot.
---@alias peas.Speller fun(name: string, value: any): string?
--- An option, its value, and when or why to give it.
---@alias peas.Advice { [1]: string, [2]: any, [3]: string }

---@class peas.Reading
---@field name string
---@field options peas.ReadOptions
---@field spell peas.Speller
---@field names? peas.Names of a sparse result
---@field imaginary? boolean a cell such as 3j is a number
---@field known? peas.KnownLabels the file lists pairs of these
---@field notify? fun(message: string) hears of what is read but looks wrong
---@field rehearse? fun(trial: peas.Reading) goes through the file again, with other options
---@field diagnose? fun(): string? a better reason than that of any refusal
local Reading = {}
Reading.__index = Reading

local reading = {}

local Refusal = {}
local MAX_ENTRIES = 1 << 28
local MOST_SHOWN = 60

---@param value any
---@return string
local function as_lua(value)
  if type(value) == "table" then
    local entries = {}
    for i, entry in ipairs(value) do
      entries[i] = as_lua(entry)
    end
    return "{ " .. table.concat(entries, ", ") .. " }"
  end
  return type(value) == "string" and '"' .. value:gsub("\t", "\\t") .. '"' or tostring(value)
end

---@type peas.Speller
local function as_option(name, value)
  return name .. " = " .. as_lua(value)
end

--- The result of work(...), or nil and its refusal.
---@generic T
---@param work fun(...): T
---@return T?
---@return {line: number, topic: string, message: string}?
function reading.catch(work, ...)
  local succeeded, result = pcall(work, ...)
  if succeeded then
    return result
  elseif getmetatable(result) ~= Refusal then
    error(result, 0)
  end
  return nil, result
end

--- Runs `work`, and returns its result, or nil and the reason why it refused the file.
---@generic T
---@param name string
---@param options peas.ReadOptions
---@param spell? peas.Speller
---@param work fun(attempt: peas.Reading): T
---@return T?
---@return string? reason
---@return {line: number, topic: string}? refusal
function reading.try(name, options, spell, work)
  local attempt =
    setmetatable({ name = name, options = options, spell = spell or as_option }, Reading)
  local result, refusal = reading.catch(work, attempt)
  return result, refusal and refusal.message, refusal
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

--- Starts the topic of a file that reads in two ways.
reading.TIE = "tie: "

--- Whether following advice gets past a refusal: the file then reads, is left with a tie to settle,
--- or fails on another topic and no earlier.
---@param attempt peas.Reading
---@param advice peas.Advice
---@param refusal {line: number, topic: string}
---@return boolean
local function helps(attempt, advice, refusal)
  local options = merged(attempt.options, { [advice[1]] = advice[2] })
  local _, _, later = reading.try(attempt.name, options, attempt.spell, attempt.rehearse)
  if not later or later.topic == refusal.topic then
    return not later
  end
  return later.line >= math.max(refusal.line, 1) or later.topic:find(reading.TIE, 1, true) == 1
end

--- A message about the file. Advice is left out if the user cannot follow it, has followed it
--- already, or would not get past the refusal by it.
---@param attempt peas.Reading
---@param reason string
---@param list (peas.Advice|false)[]
---@param refusal? {line: number, topic: string}
---@return string
local function compose(attempt, reason, list, refusal)
  local remedies, given = {}, {}
  for k = 1, list.n do
    local advice = list[k]
    local is_new = advice and attempt.options[advice[1]] ~= advice[2]
    local spelt = is_new and attempt.spell(advice[1], advice[2])
    if
      spelt
      and not given[spelt]
      and (not (refusal and attempt.rehearse) or helps(attempt, advice, refusal))
    then
      remedies[#remedies + 1], given[spelt] = spelt .. " " .. advice[3], true
    end
  end
  local remedy = remedies[1] and "; give " .. table.concat(remedies, ", or ") or ""
  return attempt.name .. ": " .. reason .. remedy
end

--- Gives up on the file.
---@param line number how far the reading came
---@param topic string the same for refusals of the same kind
---@param reason string
---@param ... peas.Advice|false
function Reading:refuse_at(line, topic, reason, ...)
  local refusal = setmetatable({ line = line, topic = topic }, Refusal)
  local better = line < math.huge and self.diagnose and self.diagnose()
  refusal.message =
    compose(self, better or reason, better and table.pack() or table.pack(...), refusal)
  error(refusal)
end

--- Gives up on the file as a whole.
---@param reason string
---@param ... peas.Advice|false
function Reading:refuse(reason, ...)
  self:refuse_at(math.huge, reason, reason, ...)
end

--- Gives up because of one cell; `reason` follows its text.
---@param fault peas.Fault
---@param reason string
---@param ... peas.Advice|false
function Reading:refuse_cell(fault, reason, ...)
  local cell = fault.text == "" and "the empty cell" or reading.show(fault.text)
  local topic = fault.kind == "word" and "word " .. fault.column or fault.kind:match("[a-z]*$")
  local place = ("line %d, column %d"):format(fault.line, fault.column + (fault.margin or 0))
  self:refuse_at(fault.line, topic, ("%s: %s %s"):format(place, cell, reason), ...)
end

--- Tells the user of something that was read but looks wrong.
---@param reason string
---@param ... peas.Advice|false
function Reading:warn(reason, ...)
  self.notify(compose(self, reason, table.pack(...)))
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
    self:refuse_at(0, "empty", ("the matrix is %s, and so has no entries"):format(size))
  elseif entries > self:max_entries() or entries >= 1 << 31 then
    local limit = math.min(self:max_entries(), (1 << 31) - 1)
    self:refuse(
      ("a %s matrix is too large: the limit is %d entries"):format(size, limit),
      entries < 1 << 31 and { "max_entries", math.tointeger(entries), "to raise it" }
    )
  end
end

return reading
