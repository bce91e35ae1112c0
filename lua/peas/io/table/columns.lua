--- The options `columns` and `drop`: from their words to the columns of a file, and back.
local arguments = require "peas.arguments"
local reading = require "peas.io.reading"
local set = require "peas.set"

--- The columns of a file. They are numbered as a spreadsheet shows them, so an empty margin and the
--- row names count.
---@class peas.Columns
---@field attempt peas.Reading
---@field width integer without the margin
---@field margin integer
---@field names string[] empty without a header
---@field places table<string, integer[]> of each name
local Columns = {}
Columns.__index = Columns

local columns = {}

--- How many names a message lists or offers to drop, and the longest that it offers for typing.
local MOST_LISTED, MOST_DROPPED, LONGEST_NAME = 8, 32, 40

local check_entry = arguments.rule("a name or a number >= 1, or a list of them", function(value)
  return type(value) == "string" or type(value) == "number" and math.tointeger(value) and value >= 1
end)

--- Checks the value of either option, and returns it as a list.
---@type peas.Check
function columns.check(value, name)
  local list = {}
  for i, entry in ipairs(type(value) == "table" and value or { value }) do
    list[i] = type(check_entry(entry, name)) == "number" and math.tointeger(entry) or entry
  end
  if type(value) == "table" and next(value) and not list[1] then
    check_entry(value, name)
  end
  return list
end

---@param attempt peas.Reading
---@param width integer
---@param names? string[]
---@param margin? integer
---@return peas.Columns
function columns.new(attempt, width, names, margin)
  local self = { attempt = attempt, width = width, margin = margin or 0, names = names or {} }
  self.places = {}
  for j, name in ipairs(self.names) do
    self.places[name] = self.places[name] or {}
    table.insert(self.places[name], j)
  end
  return setmetatable(self, Columns)
end

--- The one column whose name differs from a text only in case.
---@param self peas.Columns
---@param text string
---@return integer[]?
local function in_any_case(self, text)
  local found, lower = {}, reading.lower(text)
  for j, name in ipairs(self.names) do
    found[#found + 1] = #name == #text and reading.lower(name) == lower and j or nil
  end
  return #found == 1 and found or nil
end

--- The columns with a name or a number. A text is a name if it can be.
---@param self peas.Columns
---@param word string|integer
---@return integer[]?
local function single(self, word)
  local text = type(word) == "string" and word:match("^ *(.-) *$")
  local number = not text and word or text:find("^%d+$") and math.tointeger(tonumber(text))
  local j = number and number - self.margin
  return text and (self.places[word] or self.places[text] or in_any_case(self, text))
    or j and j >= 1 and j <= self.width and { j }
    or nil
end

--- The columns of a word, which may also be a range such as 2-5 or a list with commas.
---@param self peas.Columns
---@param word string|integer
---@param into integer[]
local function resolve(self, word, into)
  local found, text = single(self, word), tostring(word)
  if not found and text:find(",") then
    for piece in text:gmatch("[^,]+") do
      resolve(self, piece, into)
    end
    return
  end
  for at in text:gmatch("()%-") do
    local from, to = single(self, text:sub(1, at - 1)), single(self, text:sub(at + 1))
    if not found and from and to and from[1] <= to[#to] then
      found = {}
      for j = from[1], to[#to] do
        found[#found + 1] = j
      end
    end
  end
  if not found then
    local listed = {}
    for j = 1, math.min(#self.names, MOST_LISTED) do
      listed[j] = reading.show(self.names[j])
    end
    local names = table.concat(listed, ", ") .. (#self.names > MOST_LISTED and " and more" or "")
    self.attempt:refuse_at(
      0,
      "columns",
      ("there is no column %s: the file has columns %d to %d, %s"):format(
        type(word) == "string" and reading.show(word) or word,
        self.margin + 1,
        self.margin + self.width,
        listed[1] and "named " .. names or "without names"
      )
    )
  end
  table.move(found, 1, #found, #into + 1, into)
end

---@param self peas.Columns
---@param list? (string|integer)[]
---@return integer[]
local function resolve_all(self, list)
  local found = {}
  for _, word in ipairs(list or {}) do
    resolve(self, word, found)
  end
  return found
end

--- The columns that the options keep, in the order of `columns`.
---@return integer[]
function Columns:chosen()
  local options, kept = self.attempt.options, {}
  local wanted = resolve_all(self, options.columns)
  for j = 1, options.columns and 0 or self.width do
    wanted[j] = j
  end
  local gone = set(resolve_all(self, options.drop))
  for _, j in ipairs(wanted) do
    kept[#kept + 1], gone[j] = not gone[j] and j or nil, true
  end
  return kept
end

--- Whether `drop` names a column.
---@param j integer
---@return boolean
function Columns:drops(j)
  return set(resolve_all(self, self.attempt.options.drop))[j] or false
end

--- What a user can type for a column: its name, if that is short, plain and its own.
---@param j integer
---@return string|integer
function Columns:word(j)
  local name = self.names[j] or ""
  local is_plain = #name <= LONGEST_NAME and name:find('^[^\0-\32\127,"\\-][^\0-\31\127,"\\]*$')
  return is_plain and #self.places[name] == 1 and name or j + self.margin
end

--- A list of columns as the value of an option, with ranges if it is long.
---@param list integer[]
---@return (string|integer)[]
function Columns:words(list)
  local entries, from = {}, 1
  for k, j in ipairs(list) do
    if #list <= MOST_LISTED // 2 or list[k + 1] ~= j + 1 then
      local is_range = k > from
      entries[#entries + 1] = is_range and self:word(list[from]) .. "-" .. self:word(j)
        or self:word(j)
      from = k + 1
    end
  end
  return entries
end

--- Advice to leave some more columns out, by either option.
---@param unwanted table<integer, boolean>
---@param named boolean the first column gives the row names, and so needs no mention
---@return peas.Advice|false drop
---@return peas.Advice|false columns
function Columns:advice(unwanted, named)
  local kept, dropped = {}, {}
  for _, j in ipairs(self:chosen()) do
    if j > 1 or not named then
      table.insert(unwanted[j] and dropped or kept, j)
    end
  end
  if not dropped[1] then
    return false, false
  end
  local earlier, drop, others =
    self.attempt.options.drop or {}, self:words(dropped), self:words(kept)
  table.move(earlier, 1, #earlier, #drop + 1, drop)
  local purpose = dropped[2] and "to leave these columns out" or "to leave the column out"
  return #drop <= MOST_DROPPED and { "drop", drop, purpose },
    #others <= MOST_LISTED and { "columns", others, "to choose the others" }
end

--- Applies the options to a matrix that has no names.
---@param attempt peas.Reading
---@param X peas.Matrix
---@return peas.Matrix
function columns.select(attempt, X)
  if not (attempt.options.columns or attempt.options.drop) then
    return X
  end
  local kept, rows = columns.new(attempt, X.cols):chosen(), {}
  attempt:check_size(X.rows, #kept)
  for i = 1, X.rows do
    rows[i] = i
  end
  return X:select(rows, kept)
end

return columns
