--- Correlation tables as Stata and SPSS print them, and other texts that are known by their look.
local native = require("peas.core").io
local reading = require "peas.io.reading"

local printed = {}

--- A printed table is no longer than this.
local MOST_BYTES = 1 << 24
local RULE = "^ *%-%-+%+%-%-+ *$"

--- The panels among some lines. Each lists the numbers of its lines: the header, then the rows.
---@param lines string[]
---@return integer[][]
local function find_panels(lines)
  local panels = {}
  for i, line in ipairs(lines) do
    if line:find(RULE) and (lines[i - 1] or ""):find("^ *|") then
      local panel = { i - 1 }
      while (lines[i + #panel] or ""):find("^ *[^ |]+ *|") do
        panel[#panel + 1] = i + #panel
      end
      panels[#panels + 1] = panel
    end
  end
  return panels
end

--- Stata breaks a wide table into panels, each with some columns of the last rows. This puts them
--- side by side again, in the lines of the first, and takes the prompt under them away.
---@param text peas.Source
---@param start peas.Place
---@return peas.Source
function printed.join_panels(text, start)
  if #text > MOST_BYTES or not native.peek(text, start.offset, 4096):find("--+--", 1, true) then
    return text
  end
  local lines = {}
  local content = native.peek(text, start.offset, #text):gsub("\r\n?", "\n")
  for line in (content .. "\n"):gmatch("(.-)\n") do
    lines[#lines + 1] = line
  end
  local panels = find_panels(lines)
  local first = panels[1]
  local size = first and #first - 1
  local function count(panel)
    return select(2, lines[panel[1]]:match("|(.*)"):gsub("[^ ]+", ""))
  end
  for p = 2, #panels do
    local panel = panels[p]
    if #panel - 1 ~= size - count(first) then
      return text
    end
    for k, i in ipairs(panel) do
      local home = first[k == 1 and 1 or #first - #panel + k]
      local name, cells = lines[i]:match("^ *(.-) *|(.*)")
      if name ~= lines[home]:match("^ *(.-) *|") then
        return text
      end
      lines[home], lines[i] = lines[home] .. " " .. cells, ""
    end
  end
  for i = first and first[#first] + 1 or #lines + 1, #lines do
    lines[i] = lines[i]:find("^%. *$") and "" or lines[i]
  end
  return first and native.source(native.peek(text, 0, start.offset) .. table.concat(lines, "\n"))
    or text
end

--- The signs between the cells of the first two lines, if these have no separator that is read.
---@param head string
---@return string?
local function foreign_separator(head)
  local first, second = head:sub(1, 4096):match("^%s*([^\r\n]+)%s+([^\r\n]+)")
  local signs = second
    and not second:find("[,;\t |]")
    and second:match("%w([:~^@!&=/\\\1\31]+)%-?[%w.]+$")
  return signs and first:find(signs, 1, true) and signs or nil
end

--- Why a text is refused, if it is such a table with more in it than correlations, or has a
--- separator that is not read.
---@param text peas.Source
---@param start peas.Place
---@return string?
function printed.diagnose(text, start)
  local head = native.peek(text, start.offset, 1 << 16)
  local kept = head:match("Pearson Correlation") or head:match("Correlation Coefficient")
  local signs = foreign_separator(head)
  if signs then
    local message =
      "the cells seem to be separated by %s, which peas does not read: replace it with a comma"
    return message:format(reading.show(signs))
  elseif head:find("--+--", 1, true) and head:find("| +%-?%d*%.%d+%*") then
    return "this is a correlation table of Stata with stars: print it without the option star"
  end
  return kept
    and head:find("Sig%. %([12]%-tailed%)")
    and (
      "this is a correlation table of SPSS, with rows for the significance and for N: "
      .. 'keep the header and the rows "%s", and remove that label\'s column and the stars'
    ):format(kept)
end

return printed
