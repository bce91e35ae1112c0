--- A matrix as a grid of colours.
local axis = require "peas.plot.axis"
local csv = require "peas.io.csv"
local gnuplot = require "peas.plot.gnuplot"
local text = require "peas.plot.text"

local heatmap = {}

--- Limits on the cells along a side, on the cells drawn as shapes rather than as an image, and on
--- the names along a side.
local MOST_CELLS, MOST_SHAPES, MOST_NAMES = 600, 4096, 60

--- White is 0, so that the pattern of a sparse matrix shows.
local PALETTES = {
  signed = "0 '#2166ac', 1 '#92c5de', 2 'white', 3 '#f4a582', 4 '#b2182b'",
  positive = "0 'white', 1 '#f4a582', 2 '#b2182b'",
  other = "0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725'",
}

--- The cells by rows, and their extremes. Where a cell stands for a block of entries, it takes the
--- one of largest size, so that no lone nonzero is lost. A cell without a finite entry is nil.
---@param X peas.Matrix
---@return {rows: integer, cols: integer, [integer]: number[]} cells
---@return number least
---@return number most
local function reduce(X)
  local rows, cols, get = X.rows, X.cols, X.get
  local cells = { rows = math.min(rows, MOST_CELLS), cols = math.min(cols, MOST_CELLS) }
  local least, most = math.huge, -math.huge
  for i = 1, rows do
    local down = (i - 1) * cells.rows // rows + 1
    local row = cells[down] or {}
    cells[down] = row
    for j = 1, cols do
      local entry, across = get(X, i, j), (j - 1) * cells.cols // cols + 1
      if math.abs(entry) < math.huge then
        least, most = math.min(least, entry), math.max(most, entry)
        row[across] = math.abs(entry) >= math.abs(row[across] or 0) and entry or row[across]
      end
    end
  end
  return cells, least, most
end

---@param least number
---@param most number
---@param range? number[]
---@return peas.plot.Axis
---@return string palette
local function colours(least, most, range)
  if range then
    least, most = range[1], range[2]
  elseif least < 0 and most >= 0 then
    least, most = math.min(least, -most), math.max(most, -least)
  elseif least > most or least == 0 and most == 0 then
    least, most = 0, 1
  end
  local palette = least == -most and "signed" or least == 0 and "positive" or "other"
  return axis.new(false, least, most, 0), PALETTES[palette]
end

--- Gnuplot's list of ticks for a side of `count` entries in `cells` cells, and its width in points.
---@param count integer
---@param cells integer
---@param names? string[]
---@return string
---@return number
local function side_ticks(count, cells, names)
  local entries, longest = {}, 0
  local function add(index, label)
    local position = gnuplot.number((index - 0.5) * cells / count + 0.5)
    entries[#entries + 1] = gnuplot.quote(label) .. " " .. position
    longest = math.max(longest, text.length(label))
  end
  if names then
    for i = 1, count, math.ceil(count / MOST_NAMES) do
      add(i, text.shorten(tostring(names[i]), 24))
    end
  else
    add(1, "1")
    for _, tick in ipairs(axis.new(false, 0, count, 0):ticks(math.min(count, 8))) do
      local index = math.floor(tick.position * count + 0.5)
      if index > 1 then
        add(index, tostring(index))
      end
    end
  end
  return table.concat(entries, ", "), longest * gnuplot.letter * 1.1
end

---@param script peas.plot.Script
---@param cells table
---@param scale peas.plot.Axis
local function add_cells(script, cells, scale)
  local shapes = cells.rows * cells.cols <= MOST_SHAPES
  local lines = { shapes and "-9 -9 0" or nil } -- a cell outside, since gnuplot wants at least one
  for i, row in ipairs(cells) do
    local words = {}
    for j = 1, cells.cols do
      local shade = row[j]
        and math.floor(1000 * math.max(0, math.min(1, scale:position(row[j]))) + 0.5)
      if shapes then
        words[#words + 1] = shade and ("%d %d %d"):format(j, i, shade)
      else
        words[j] = shade or "NaN"
      end
    end
    lines[#lines + 1] = table.concat(words, shapes and "\n" or " ")
  end
  script:add("$cells << END\n%s\nEND", table.concat(lines, "\n"))
  script:add(
    "plot [0.5:%s] [%s:0.5] $cells %s",
    cells.cols + 0.5,
    cells.rows + 0.5,
    shapes and "using 1:2:(0.5):(0.5):3 with boxxyerror fill solid linecolor palette linewidth 0.3"
      or "matrix using ($1+1):($2+1):3 with image"
  )
end

---@param X peas.Matrix
---@param options peas.HeatmapOptions
---@return peas.plot.Script
function heatmap.script(X, options)
  local line, names = gnuplot.line, options.names
  local cells, least, most = reduce(X)
  local scale, palette = colours(least, most, options.range)
  local row_ticks, indent = side_ticks(X.rows, cells.rows, names.rows)
  local column_ticks, depth = side_ticks(X.cols, cells.cols, names.cols)
  local function side(count, other, named)
    local least_side = named and math.min(count, MOST_NAMES) * 12 or 0
    return math.max(least_side, 360 * math.max(0.35, math.min(1, count / other)))
  end
  local width, height = side(X.cols, X.rows, names.cols), side(X.rows, X.cols, names.rows)
  local bar_ticks, longest = scale:ticks(math.max(6, height / 45))
  local left, top = indent + 1.5 * line, (options.title and 2.3 or 1) * line
  local right = 3.5 * line + longest * gnuplot.letter
  local script =
    gnuplot.script(left + width + right, top + height + (names.cols and depth or line) + 1.5 * line)

  script:frame(left, top, width, height)
  local title = options.title and text.shorten(options.title, script.width / gnuplot.letter)
  script:label(title, script.width / 2, line, "center")
  script:add("unset key\nset border linewidth 0.8\nset palette defined (%s)", palette)
  script:add("set object rectangle from graph 0,0 to graph 1,1 behind fc rgb '#bbbbbb' lw 0")
  script:add("set ytics out nomirror scale 0.4 noenhanced (%s)", row_ticks)
  local turn = names.cols and "rotate by 90 right" or ""
  script:add("set xtics out nomirror scale 0.4 noenhanced %s (%s)", turn, column_ticks)
  for i, tick in ipairs(bar_ticks) do
    bar_ticks[i] = ("'%s' %s"):format(tick.label, gnuplot.number(1000 * tick.position))
  end
  script:add("set cbrange [0:1000]\nset cbtics scale 0 (%s)", table.concat(bar_ticks, ", "))
  local corner = script:at(left + width + line, top + height)
  script:add(
    "set colorbox user origin %s size %s,%s",
    corner,
    line / script.width,
    height / script.height
  )
  add_cells(script, cells, scale)
  return script
end

--- The entries as CSV.
---@param X peas.Matrix
---@param put fun(line: string)
function heatmap.numbers(X, put)
  for _, row in ipairs(X:totable()) do
    put(csv.row(row))
  end
end

return heatmap
