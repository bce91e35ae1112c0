--- Writing gnuplot scripts, and running them. A picture is laid out in points (1/72 inch).
local arguments = require "peas.arguments"
local file = require "peas.io.file"
local fonts = require "peas.plot.fonts"
local text = require "peas.plot.text"

local gnuplot = {
  advice = "for pictures, install gnuplot (on Debian: apt-get install gnuplot-nox)",
  --- The height of a line of text, and a generous width of one character.
  line = 13,
  letter = 6.1,
}

local NO_FONT = "peas: no installed font has %s, so %s shows boxes instead; "
  .. "install one (on Debian: fonts-noto-core or fonts-noto-cjk), or draw an .svg file\n"
--- The longest list of such characters.
local MOST_LACKING = 21

--- By file extension. The font scales give 10-point text in all three.
local TERMINALS = {
  svg = function(width, height)
    local font = '"DejaVu Sans,Verdana,sans-serif,10"'
    return ("svg size %d,%d dynamic font %s background 'white'"):format(width, height, font)
  end,
  pdf = function(width, height)
    local font = '"DejaVu Sans,10" fontscale 0.75 linewidth 1.8 dashlength 1.4'
    return ("pdfcairo size %.4f,%.4f font %s"):format(width / 72, height / 72, font)
  end,
  png = function(width, height)
    local font = '"DejaVu Sans,10" fontscale 1.5 linewidth 2 dashlength 1.6 pointscale 2'
    return ("pngcairo size %d,%d font %s"):format(2 * width, 2 * height, font)
  end,
}

---@param path string
---@return (fun(width: integer, height: integer): string)?
local function terminal(path)
  return TERMINALS[path:lower():match("%.(%a+)$")]
end

local picture = arguments.rule("a file name that ends in .svg, .png or .pdf", function(path)
  return type(path) == "string" and terminal(path)
end)

--- Checks one file name or a list of them, and returns a list.
---@type peas.Check
function gnuplot.files(value, name)
  local paths = type(value) == "table" and value[1] and value or { value }
  for i = 1, math.max(1, #paths) do
    picture(paths[i], name)
  end
  return paths
end

--- Any text as a string literal. Inside quotes gnuplot still runs `commands`, and it misreads some
--- doubled quotes, so all punctuation is written in octal. An escape has three digits, but older
--- versions take a fourth if they can, so the digits of the text are escaped too.
---@param words string
---@return string
function gnuplot.quote(words)
  local escaped = text.printable(words):gsub("[!-@[-`{-~]", function(mark)
    return ("\\%03o"):format(mark:byte())
  end)
  return '"' .. escaped .. '"'
end

--- Gnuplot divides integers as integers, so every number is written with an exponent.
---@param x number
---@return string
function gnuplot.number(x)
  return (("%.15e"):format(x):gsub(",", "."):gsub("%.?0*e", "e"))
end

--- A list of ticks, whose labels are text of peas's own.
---@param ticks {position: number, label: string}[]
---@param length number that of the axis
---@return string
function gnuplot.ticks(ticks, length)
  local entries = {}
  for i, tick in ipairs(ticks) do
    entries[i] = ("'%s' %s"):format(tick.label, gnuplot.number(length * tick.position))
  end
  return table.concat(entries, ", ")
end

---@class peas.plot.Script
---@field width integer
---@field height integer
local Script = {}
Script.__index = Script

---@param width number
---@param height number
---@return peas.plot.Script
function gnuplot.script(width, height)
  return setmetatable({ width = math.ceil(width), height = math.ceil(height) }, Script)
end

--- Adds a line. Each `%s` takes a number, or text of peas's own.
---@param format string
---@param ... string|number
function Script:add(format, ...)
  local values = { ... }
  for i, value in ipairs(values) do
    values[i] = type(value) == "number" and gnuplot.number(value) or value
  end
  self[#self + 1] = format:format(table.unpack(values))
end

--- A place, measured from the top left corner.
---@param x number
---@param y number
---@return string
function Script:at(x, y)
  local across, up = gnuplot.number(x / self.width), gnuplot.number(1 - y / self.height)
  return ("screen %s,%s"):format(across, up)
end

--- Writes a line of text. This is the only way for users' text into a script: gnuplot takes a
--- tick's label for a format, and a title for markup.
---@param words string
---@param place string in any of gnuplot's coordinates
---@param style string such as "center"
function Script:write(words, place, style)
  self[#self + 1] = { words = text.printable(words), rest = ("at %s %s"):format(place, style) }
end

--- Writes a line of text, if there is one, at a place measured from the top left corner.
---@param words string?
---@param x number
---@param y number
---@param style string
function Script:label(words, x, y, style)
  if words then
    self:write(words, self:at(x, y), style)
  end
end

--- Puts the next plot's frame at a rectangle.
---@param left number
---@param top number
---@param width number
---@param height number
function Script:frame(left, top, width, height)
  self:add("set lmargin at screen %s", left / self.width)
  self:add("set rmargin at screen %s", (left + width) / self.width)
  self:add("set tmargin at screen %s", 1 - top / self.height)
  self:add("set bmargin at screen %s", 1 - (top + height) / self.height)
end

--- Whether gnuplot is on the PATH.
---@return boolean
function gnuplot.available()
  local pipe <close> = assert(io.popen("command -v gnuplot"))
  return pipe:read("a") ~= ""
end

--- The SVG terminal copies `&#x` and `]]>` as they are, and XML takes neither for text.
---@param words string
---@return string
local function fit_for_svg(words)
  return (words:gsub("&#x", "&#x26;#x"):gsub("]]>", "]]&#x3E;"))
end

--- The commands that draw a script into a file, and the characters that it has no font for.
---@param script peas.plot.Script
---@param path string
---@return string
---@return string[]
local function commands(script, path)
  local setting, installed = terminal(path), fonts.new()
  local lines = { "set encoding utf8", "set terminal " .. setting(script.width, script.height) }
  for _, line in ipairs(script) do
    if type(line) == "table" then
      -- The fonts of an SVG file are those of its viewer.
      local words = setting == TERMINALS.svg and fit_for_svg(line.words)
        or installed:fit(line.words)
      line = ("set label %s %s noenhanced front"):format(gnuplot.quote(words), line.rest)
    end
    lines[#lines + 1] = line
  end
  return table.concat(lines, "\n") .. "\n", installed.lacking
end

--- Ends a gnuplot's pipe and removes its temporary files.
local Job = {
  __close = function(job)
    if io.type(job.pipe) == "file" then
      job.pipe:close()
    end
    os.remove(job.source)
    os.remove(job.log)
  end,
}

--- Draws into files, with a gnuplot for each at the same time. Gnuplot never sees their names,
--- which it could take for commands.
---@param path? string
---@param ... string
function Script:draw(path, ...)
  if not path then
    return
  end
  local job <close> = setmetatable({ source = os.tmpname(), log = os.tmpname() }, Job)
  local source, lacking = commands(self, path)
  do
    local output <close> = assert(io.open(job.source, "wb"))
    assert(output:write(source))
  end
  job.pipe = assert(io.popen(("gnuplot -d '%s' 2>'%s'"):format(job.source, job.log)))
  self:draw(...)
  local drawing = job.pipe:read("a")
  if not job.pipe:close() then
    local input <close> = assert(io.open(job.log))
    arguments.fail("gnuplot could not draw %s: %s", path, input:read("a"):match("([^\n]*)%s*$"))
  end
  if terminal(path) == TERMINALS.svg then -- a browser would blur the cells of a heat map
    drawing = drawing:gsub("<image ", "%0style='image-rendering:pixelated' ")
  end
  file.write(path, drawing)
  if lacking[1] then
    local listed = text.shorten(table.concat(lacking, " "), MOST_LACKING)
    io.stderr:write(NO_FONT:format(listed, path))
  end
end

return gnuplot
