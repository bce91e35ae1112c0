--- One pair of axes with its curves.
local arguments = require "peas.arguments"
local axis = require "peas.plot.axis"
local curves = require "peas.plot.curves"
local gnuplot = require "peas.plot.gnuplot"
local text = require "peas.plot.text"

local panel = {}

local VERTICAL = { "y", "low", "high" }
local AXIS_NAMES = { k = "iteration k", t = "time t", grad_norm = "gradient norm" }
local DASHES = { solid = "solid", dashed = "'-'", dotted = "(3,4)", dashdot = "'-.'", long = "'_'" }
local BAND = "%s using 1:2:3 with filledcurves fill transparent solid 0.18 noborder fc rgb '%s'"

--- The name on an axis that shows a column, such as "value − least".
---@param column? string
---@param baseline? number|"min"
---@return string?
function panel.quantity(column, baseline)
  local name = AXIS_NAMES[column] or column
  if name and baseline then
    return name .. " − " .. (baseline == "min" and "least" or ("%.10g"):format(baseline))
  end
  return name
end

--- How gnuplot draws the line of a curve.
---@param curve peas.plot.Curve
---@return string
function panel.pen(curve)
  local width = gnuplot.number(curve.width or 1.5)
  return ("linecolor rgb '%s' dashtype %s linewidth %s"):format(
    curve.color,
    DASHES[curve.dash],
    width
  )
end

--- The line c x^exponent over the later part of a curve, just above it.
---@param slope {exponent: number, label: string?, curve: (string|integer)?}
---@param list table[]
---@return table? line nil if the curve has too few points
local function reference(slope, list)
  local curve = list[slope.curve or 1]
  for _, candidate in ipairs(list) do
    curve = slope.curve and candidate.label == slope.curve and candidate or curve
  end
  if not curve and slope.curve then
    arguments.fail("plot: slopes: there is no curve %s", arguments.describe(slope.curve))
  end
  local points = {}
  for i, x in ipairs(curve and curve.x or {}) do
    if x > 0 and x < math.huge and curve.y[i] > 0 and curve.y[i] < math.huge then
      points[#points + 1] = { x = math.log(x), y = math.log(curve.y[i]) }
    end
  end
  if #points < 2 then
    return nil
  end
  local last, level = points[#points].x, -math.huge
  local first = math.min((points[1].x + last) / 2, points[#points - 1].x)
  for _, point in ipairs(points) do
    level = point.x >= first and math.max(level, point.y - slope.exponent * point.x) or level
  end
  local line = { x = {}, y = {}, dash = "dashed", width = 0.8, owner = slope.curve and curve }
  local lift = 0.06 * math.abs(points[1].y - points[#points].y)
  for i, x in ipairs({ first, (first + last) / 2, last }) do
    line.x[i], line.y[i] = math.exp(x), math.exp(level + lift + slope.exponent * x)
  end
  line.note = slope.label or ("slope %.3g"):format(slope.exponent)
  return line
end

--- Whether the curves have points, and all of them at whole numbers of an axis.
---@param list table[]
---@param name "x"|"y"
---@return boolean
local function are_whole(list, name)
  local found = false
  for _, curve in ipairs(list) do
    for _, value in ipairs(curve[name]) do
      if value % 1 > 0 then
        return false
      end
      found = true
    end
  end
  return found
end

--- Reads a panel's curves and chooses its axes.
---@param given any
---@param options peas.PlotOptions
---@return table
function panel.new(given, options)
  local list = curves.read(given, options)
  local first, baseline = list[1] or {}, options.baseline
  if baseline == "min" then
    baseline = curves.minimum(list)
  end
  for _, curve in ipairs(list) do
    curves.shift(curve, baseline, options.floor or -math.huge)
  end

  local least, most = curves.extent(list, VERTICAL)
  local decays = options.baseline or options.floor or first.run and least >= 0 and most > 0
  local log = options.log
    or options.slopes and "xy"
    or decays and not options.equal and "y"
    or "none"
  if options.slopes and log ~= "xy" then
    arguments.fail('plot: slopes need log = "xy"')
  end
  local lines = {}
  for _, slope in ipairs(options.slopes or {}) do
    lines[#lines + 1] = reference(slope, list)
  end
  local self = {
    curves = list,
    lines = lines,
    title = options.title,
    equal = options.equal,
    categories = options.categories,
    xlabel = options.xlabel or panel.quantity(first.x_name),
    ylabel = options.ylabel or panel.quantity(first.y_name, options.baseline),
  }
  local drawn = table.move(lines, 1, #lines, #list + 1, table.move(list, 1, #list, 1, {}))
  for name, lists in pairs({ x = { "x" }, y = VERTICAL }) do
    local range, logarithmic = options[name .. "range"], log:find(name) ~= nil
    range = range or name == "x" and self.categories and { 0.5, #self.categories + 0.5 }
    if range and logarithmic and range[1] <= 0 then
      arguments.fail("plot: %srange must be above 0 on a log axis", name)
    end
    least, most = curves.extent(drawn, lists, logarithmic)
    self[name] = axis.new(logarithmic, least, most, name == "x" and 0.015 or 0.04, range)
    self[name].whole = not (range or options.equal) and are_whole(list, name)
  end
  return self
end

--- Points as lines of positions. One that the axes cannot show breaks the curve, and one that the
--- eye could not tell from the last is left out.
---@param self table
---@param xs number[]
---@param ys number[]
---@param lows? number[] for a band, whose lower end may lie anywhere below
---@return string[] rows
---@return integer count of points
local function positions(self, xs, ys, lows)
  local function place(along, value)
    return value > (along.log and 0 or -math.huge) and value < math.huge and along:position(value)
  end
  local rows, count, last = {}, 0, nil
  for i, value in ipairs(ys) do
    local x, y = place(self.x, xs[i]), place(self.y, value)
    local low = lows and place(self.y, lows[i]) or 0
    if not (x and y) then
      rows[#rows + 1], last = last and "" or nil, nil
    elseif
      not last
      or i == #ys
      or math.abs(x - last.x) + math.abs(y - last.y) + math.abs(low - last.low) > 1e-3
    then
      rows[#rows + 1] = ("%.5f %.5f %.5f"):format(x, y, low):gsub(",", ".")
      count, last = count + 1, { x = x, y = y, low = low }
    end
  end
  return rows, count
end

---@param script peas.plot.Script
---@param name "x"|"y"
---@param ticks {position: number, label: string}[]
local function set_ticks(script, name, ticks)
  local offset = name == "x" and "0,0.25" or "0.5,0"
  script:add(
    "set %stics out nomirror scale 0.5 offset %s (%s)",
    name,
    offset,
    gnuplot.ticks(ticks, 1)
  )
end

--- Writes the categories under the x axis, as many as fit, and returns their bare ticks.
---@param self table
---@param script peas.plot.Script
---@param left number
---@param bottom number
---@param width number
---@return {position: number, label: string}[]
local function name_categories(self, script, left, bottom, width)
  local ticks, letters = {}, width / #self.categories / gnuplot.letter
  local every = math.ceil(6 / letters)
  for i, name in ipairs(self.categories) do
    local position = self.x:position(i)
    ticks[i] = { position = position, label = " " }
    if (i - 1) % every == 0 and position >= 0 and position <= 1 then
      local x, y = left + position * width, bottom + 0.95 * gnuplot.line
      script:label(text.shorten(name, every * letters - 1), x, y, "center")
    end
  end
  return ticks
end

--- Adds the curves' data to the script, and returns the clauses of the plot command.
---@param self table
---@param script peas.plot.Script
---@return string[]
local function add_curves(self, script)
  local bands, clauses = {}, {}
  local function block(xs, ys, lows)
    local name, rows, count = "$points" .. #script, positions(self, xs, ys, lows)
    script:add("%s << END\n%s\nEND", name, table.concat(rows, "\n"))
    return count > 0 and name or nil, count
  end
  local function add(curve)
    local name, count = block(curve.x, curve.y)
    local marked = curve.points or count == 1
    local with = marked and "linespoints pointtype 7 pointsize 0.4" or "lines"
    clauses[#clauses + 1] = name
      and ("%s using 1:2 with %s %s"):format(name, with, panel.pen(curve))
    name = curve.low and block(curve.x, curve.high, curve.low)
    bands[#bands + 1] = name and BAND:format(name, curve.color)
  end
  for _, curve in ipairs(self.curves) do
    add(curve)
  end
  for _, line in ipairs(self.lines) do
    line.color = line.owner and line.owner.color or "#555555"
    add(line)
    local x, y = self.x:position(line.x[2]), self.y:position(line.y[2])
    local style = ("left offset 0.3,0.5 textcolor rgb '%s'"):format(line.color)
    script:write(line.note, gnuplot.number(x) .. "," .. gnuplot.number(y), style)
  end
  return table.move(clauses, 1, #clauses, #bands + 1, bands)
end

--- Draws a panel, with its title and the labels of its axes, inside a rectangle.
---@param self table
---@param script peas.plot.Script
---@param box {left: number, top: number, width: number, height: number}
function panel.draw(self, script, box)
  local line, letter = gnuplot.line, gnuplot.letter
  local top = box.top + (self.title and 2 or 1) * line
  local height = box.top + box.height - (self.xlabel and 3 or 2) * line - top
  local most_ticks = math.max(3, height / 21)
  local indent = math.max(5, select(2, self.y:ticks(most_ticks))) * letter + 2.2 * line
  local left, width = box.left + indent, math.max(20, box.width - indent - 1.5 * line)
  if self.equal then
    local ratio = (self.x.high - self.x.low) / width / ((self.y.high - self.y.low) / height)
    self[ratio > 1 and "y" or "x"]:widen(math.max(ratio, 1 / ratio))
  end
  script:frame(left, top, width, height)
  set_ticks(script, "y", (self.y:ticks(most_ticks)))
  local longest = select(2, self.x:ticks(width / 45))
  local ticks = self.x:ticks(math.max(2, width / math.max(45, (longest + 2) * letter)))
  ticks = self.categories and name_categories(self, script, left, top + height, width) or ticks
  set_ticks(script, "x", ticks)

  local room = (width + 3 * line) / letter * 1.1
  script:label(self.title and text.shorten(self.title, room), left + width / 2, top - 10, "center")
  script:label(self.xlabel, left + width / 2, top + height + 2.1 * line, "center")
  script:label(self.ylabel, box.left + line, top + height / 2, "center rotate by 90")
  local clauses = add_curves(self, script)
  if #clauses == 0 then
    local note = self.y.log and "no values above 0" or "no values"
    script:label(note, left + width / 2, top + height / 2, "center")
    clauses[1] = "-1"
  end
  script:add("plot [0:1] [0:1] %s\nunset label\nunset arrow", table.concat(clauses, ", "))
end

return panel
