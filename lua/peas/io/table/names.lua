--- The names of rows and columns, from cells and back.
local csv = require "peas.io.csv"
local native = require("peas.core").io
local reading = require "peas.io.reading"

local names = {}

--- Bytes 0x80 to 0x9F of Windows-1252; a space is unassigned. The rest are those of Unicode.
local WINDOWS = {
  utf8.codepoint(
    "€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ",
    1,
    -1
  ),
}

---@param byte string
---@return string
local function from_windows(byte)
  local code = WINDOWS[byte:byte() - 0x7F] or byte:byte()
  return utf8.char(code == 32 and 0xFFFD or code)
end

--- Whether the reader takes a name, without its leading apostrophes, for text and not for a value.
---@param name string
---@return boolean
local function is_text(name)
  local cell = native.source('"' .. name:gsub("^'+", ""):gsub('"', '""') .. '"')
  return native.record(cell, { offset = 0 }, { separator = "," }).cells == "t"
end

--- A name as a cell. An apostrophe guards a formula; with `strict` it also guards a name that looks
--- like a value.
---@param name string
---@param strict? boolean
---@return string
function names.cell(name, strict)
  return csv.quoted(name, (strict or name:find("^'")) and not is_text(name))
end

--- Whether the names are in Windows-1252 rather than UTF-8. Western words have few accented letters
--- in a row, and those hardly ever form a character of UTF-8.
---@param attempt peas.Reading
---@param lists string[][]
---@return boolean
local function is_windows(attempt, lists)
  local encoding, invalid, unlikely = attempt.options.encoding, nil, nil
  for _, list in pairs(lists) do
    for _, name in ipairs(list) do
      if name:find("[\x80-\xFF]") then
        local is_utf8 = utf8.len(name)
        local odd = name:find("[\xC2\xC3][\xA0-\xBF]") or name:find(("[\x80-\xFF]"):rep(4))
        invalid = invalid or not is_utf8 and name
        unlikely = unlikely or is_utf8 or odd or name:find("[\x81\x8D\x8F\x90\x9D]")
      end
    end
  end
  if invalid and encoding ~= "windows-1252" and (encoding or unlikely) then
    attempt:refuse(
      ("the name %s is not in UTF-8%s: save the file as UTF-8"):format(
        reading.show(invalid),
        encoding and "" or ", and the file does not look like Windows-1252"
      ),
      { "encoding", "windows-1252", "to read it as that code page" }
    )
  end
  return encoding == "windows-1252" or invalid and true or false
end

--- Turns the texts of cells into names, in place: in UTF-8, and without guards or padding by NUL.
--- The corner is inherited, so that a loop over the result meets only lists.
---@param attempt peas.Reading
---@param lists peas.Names
---@param corner? string|false
---@return peas.Names
function names.decode(attempt, lists, corner)
  local all = { lists.cols or {}, lists.rows or {}, { corner or nil } }
  local windows = is_windows(attempt, all)
  for _, list in ipairs(all) do
    for i, text in ipairs(list) do
      if windows or text:find("^'") or text:find("\0", 1, true) then
        local name = (windows and text:gsub("[\x80-\xFF]", from_windows) or text):gsub("\0", "")
        list[i] = name:find("^'") and not is_text(name) and name:sub(2) or csv.unguard(name)
      end
    end
  end
  corner = all[3][1]
  return corner and corner ~= "" and setmetatable(lists, { __index = { corner = corner } }) or lists
end

return names
