--- What the words in a cell say about its role.
local reading = require "peas.io.reading"
local set = require "peas.set"

local words = {}

--- Last words of a heading that say what its column holds, whatever stands before them.
local IDENTIFIERS = set "id ids rownames rowname userid itemid movieid"
local DATES = set "date dates datetime timestamp datum fecha yyyymmdd yyyymm"
local NAMES = set "name names code label labels"
--- Words that also end proper names and measured quantities, and so count only on their own.
local PERIODS = set "time year quarter month week day period jahr monat année mois año mes"
local KINDS = set [[
  row rows index key obs observation case sample subject patient respondent participant person
  student user customer client rater item product movie film gene probe feature variable var series
  ticker symbol stock asset fund bond firm company sector industry maturity tenor country region
  state province county city station site group category class type species model
  land pays país kunde nom nombre
]]
--- Headings of the values of triples, and of the time at which each was given.
local RATINGS = set "rating ratings score stars value"
local TIMES = set "timestamp time date datetime"
--- Words of a title, which columns are seldom called.
local PROSE = set [[
  the of for from with and my our this title matrix table data dataset results output example
  numbers values measurements
]]
local TITLE = { prose = 6, sentence = 4, capitals = 1, symbols = -2 }
local NOTES = set "source sources note notes copyright © quelle"

--- The words of a text in lower case; `userId` and `user_id` have the same two.
---@param text string
---@return string[]
local function split(text)
  local list = {}
  local spaced = text:sub(1, 200):gsub("([a-z])([A-Z])", "%1 %2")
  for word in reading.lower(spaced):gmatch("[a-z0-9\x80-\xFF]+") do
    list[#list + 1] = word
  end
  return list
end

--- What a column holds, if the text is a usual heading for labels.
---@param text string
---@return "identifiers"|"dates"|"periods"|"names"|nil
function words.heading(text)
  local list = split(text)
  local last = list[#list]
  if IDENTIFIERS[last] or DATES[last] or NAMES[last] then
    return IDENTIFIERS[last] and "identifiers" or DATES[last] and "dates" or "names"
  end
  for _, word in ipairs(list) do
    if not (PERIODS[word] or KINDS[word] or IDENTIFIERS[word] or DATES[word]) then
      return nil
    end
  end
  return last and (PERIODS[last] and "periods" or "names")
end

--- Whether a heading ends in a usual word for the values of triples.
---@param text string
---@return boolean
function words.is_rating(text)
  local list = split(text)
  return RATINGS[list[#list]] or false
end

--- Whether a heading ends in a usual word for a moment in time.
---@param text string
---@return boolean
function words.is_time(text)
  local list = split(text)
  return TIMES[list[#list]] or false
end

--- Whether a line has a word that belongs in a title.
---@param line string
---@return boolean
function words.is_prose(line)
  for _, word in ipairs(split((line:gsub("[_.]", "x")))) do
    if PROSE[word] then
      return true
    end
  end
  return false
end

--- Whether a word is spelt as programs spell a variable: x, V1 or Sepal.Length, but not Prices.
---@param word string
---@return boolean
function words.is_variable(word)
  local tail = "[A-Za-z0-9_.]*[ \t]*$"
  return (word:find("^[a-z]" .. tail) or word:find("^[A-Z][A-Za-z]*[0-9_.]" .. tail)) ~= nil
end

--- The evidence, in bits, that a line of several words is a title rather than names of columns.
---@param line string
---@param has_numbers boolean
---@return number
function words.title_bits(line, has_numbers)
  local bits, rest =
    words.is_prose(line) and TITLE.prose or 0, line:match("^ *[A-Z][a-z][a-z]+(.*)")
  if rest and (rest:find("^[,:]? [a-z]+[A-Za-z0-9 ,:]*$") or rest:find("^ [A-Z] *$")) then
    return bits + TITLE.sentence
  end
  local has_symbols = line:find("[A-Za-z][_.]?%d")
    or line:find("[A-Za-z][_.][A-Za-z]")
    or (" " .. line .. " "):find("[ \t,;|][A-Za-z][ \t,;|]")
  return bits
    + (has_symbols and not has_numbers and TITLE.symbols or 0)
    + (rest and rest:find("^ [A-Za-z ]*$") and TITLE.capitals or 0)
end

--- Whether a text starts as the notes under a table do.
---@param text string
---@return boolean
function words.is_note(text)
  local list = split(text)
  return #list > 1 and NOTES[list[1]] and not text:find("^[A-Za-z]+[ _]?[A-Z0-9]+$") or false
end

return words
