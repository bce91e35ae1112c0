--- A matrix as a grid of colours.
local axis = require "peas.plot.axis"
local csv = require "peas.io.csv"
local gnuplot = require "peas.plot.gnuplot"
local text = require "peas.plot.text"

local heatmap = {}

--- Limits on the cells along a side, on the cells drawn as shapes rather than as an image, and on
--- the names along a side.
local MOST_CELLS, MOST_SHAPES, MOST_NAMES = 600, 4096, 60

--- White is 0, so that the pattern of a sparse matrix shows. The signs have the colours of a
--- network's edges: blue is positive, and vermilion negative.
local PALETTES = {
  signed = { "#a63c00", "#f0a35e", "#ffffff", "#7dbbdf", "#005a96" },
  positive = { "#ffffff", "#7dbbdf", "#005a96" },
  other = { "#440154", "#3b528b", "#21918c", "#5ec962", "#fde725" },
}

--- In points: from the frame to the names, and the length of a pointed end of the colour bar.
local NAME_GAP, TIP = 7, 26
local TIP_SHAPE = "set object polygon from %s to %s to %s to %s front "
  .. "fc rgb '%s' fs solid border rgb 'black' lw 0.8"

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
---@return string[] palette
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

--- The ticks for a side of `count` entries, at shares of its length, and their width in points.
---@param count integer
---@param names? string[]
---@return {position: number, label: string}[]
---@return number
local function side_ticks(count, names)
  local ticks, longest = {}, 0
  local function add(index, label)
    ticks[#ticks + 1] = { position = (index - 0.5) / count, label = label }
    longest = math.max(longest, text.width(label))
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
  return ticks, longest * gnuplot.letter * 1.1
end

--- Sets ticks without labels on a side of so many cells.
---@param script peas.plot.Script
---@param name "x"|"y"
---@param ticks {position: number}[]
---@param cells integer
local function mark_side(script, name, ticks, cells)
  local entries = {}
  for i, tick in ipairs(ticks) do
    entries[i] = "'' " .. gnuplot.number(tick.position * cells + 0.5)
  end
  script:add("set %stics out nomirror scale 0.4 (%s)", name, table.concat(entries, ", "))
end

--- The label of an end of the colour bar that entries go beyond, or nil.
---@param scale peas.plot.Axis
---@param extreme number the least or the greatest entry
---@param side 0|1
---@return string?
local function beyond(scale, extreme, side)
  local is_past = math.abs(extreme) < math.huge
    and (scale:position(extreme) - side) * (2 * side - 1) > 1e-9
  local shown = ("%.3g"):format(extreme):gsub(",", ".")
  return is_past and (side == 1 and "up to " or "down to ") .. shown or nil
end

--- Draws the colour bar into a box. An end that entries go beyond is pointed, and says how far.
---@param script peas.plot.Script
---@param bar {ticks: table[], palette: string[], places: number[], ends: table<integer, string>}
---@param box {left: number, top: number, width: number, height: number}
local function add_bar(script, bar, box)
  local stops = {}
  for i, color in ipairs(bar.palette) do
    stops[i] = ("%s '%s'"):format(gnuplot.number(bar.places[i] or i), color)
  end
  script:add("set palette defined (%s)", table.concat(stops, ", "))
  script:add("set cbrange [0:1000]\nset cbtics scale 0 (%s)", gnuplot.ticks(bar.ticks, 1000))
  local top = box.top + (bar.ends[1] and TIP or 0)
  local bottom = box.top + box.height - (bar.ends[0] and TIP or 0)
  local corner, across, up =
    script:at(box.left, bottom), box.width / script.width, (bottom - top) / script.height
  script:add("set colorbox user origin %s size %s,%s", corner, across, up)
  for side = 0, 1 do
    local base = side == 1 and top or bottom
    local tip = base + (1 - 2 * side) * TIP
    local left, right = script:at(box.left, base), script:at(box.left + box.width, base)
    if bar.ends[side] then
      script:add(
        TIP_SHAPE,
        left,
        script:at(box.left + box.width / 2, tip),
        right,
        left,
        bar.palette[side == 1 and #bar.palette or 1]
      )
      script:label(bar.ends[side], box.left + box.width + NAME_GAP, (base + 3 * tip) / 4, "left")
    end
  end
end

--- Draws few cells as shapes, and many as an image. Some viewers smooth any image that they
--- enlarge, so there a cell takes as many pixels as fit.
---@param script peas.plot.Script
---@param cells table
---@param scale peas.plot.Axis
local function add_cells(script, cells, scale)
  local shapes = cells.rows * cells.cols <= MOST_SHAPES
  local across, down = MOST_CELLS // cells.cols, MOST_CELLS // cells.rows
  local lines = { shapes and "-9 -9 0\n" or nil } -- a cell outside, since gnuplot wants one
  for i, row in ipairs(cells) do
    local words = {}
    for j = 1, cells.cols do
      local shade = row[j]
        and math.floor(1000 * math.max(0, math.min(1, scale:position(row[j]))) + 0.5)
      if shapes then
        words[#words + 1] = shade and ("%d %d %d\n"):format(j, i, shade)
      else
        words[j] = ((shade or "NaN") .. " "):rep(across)
      end
    end
    lines[#lines + 1] = shapes and table.concat(words) or (table.concat(words) .. "\n"):rep(down)
  end
  script:add("$cells << END\n%sEND", table.concat(lines))
  script:add(
    "plot [0.5:%s] [%s:0.5] $cells %s",
    cells.cols + 0.5,
    cells.rows + 0.5,
    shapes and "using 1:2:(0.5):(0.5):3 with boxxyerror fill solid linecolor palette linewidth 0.3"
      or ("matrix using (($1+0.5)/%d+0.5):(($2+0.5)/%d+0.5):3 with image"):format(across, down)
  )
end

---@param X peas.Matrix
---@param options peas.HeatmapOptions
---@return peas.plot.Script
function heatmap.script(X, options)
  local line, names = gnuplot.line, options.names
  local cells, least, most = reduce(X)
  local scale, palette = colours(least, most, options.range)
  local row_ticks, indent = side_ticks(X.rows, names.rows)
  local column_ticks, depth = side_ticks(X.cols, names.cols)
  local function side(count, other, named)
    local least_side = named and math.min(count, MOST_NAMES) * 12 or 0
    return math.max(least_side, 360 * math.max(0.35, math.min(1, count / other)))
  end
  local width, height = side(X.cols, X.rows, names.cols), side(X.rows, X.cols, names.rows)
  local most_ticks = math.max(6, height / 45)
  local bar_ticks, longest = scale:ticks(most_ticks)
  local ends = { [0] = beyond(scale, least, 0), beyond(scale, most, 1) }
  longest = math.max(longest, #(ends[0] or ""), #(ends[1] or ""))
  local left, top = indent + 1.5 * line, (options.title and 2.3 or 1) * line
  local right = 4.5 * line + longest * gnuplot.letter
  local script =
    gnuplot.script(left + width + right, top + height + (names.cols and depth or line) + 1.5 * line)

  script:frame(left, top, width, height)
  local title = options.title and text.shorten(options.title, script.width / gnuplot.letter)
  script:label(title, script.width / 2, line, "center")
  script:add("unset key\nset border linewidth 0.8")
  script:add("set object rectangle from graph 0,0 to graph 1,1 behind fc rgb '#bbbbbb' lw 0")
  mark_side(script, "y", row_ticks, cells.rows)
  mark_side(script, "x", column_ticks, cells.cols)
  for _, tick in ipairs(row_ticks) do
    script:label(tick.label, left - NAME_GAP, top + tick.position * height, "right")
  end
  local down = top + height + NAME_GAP + (names.cols and 0 or line / 2)
  for _, tick in ipairs(column_ticks) do
    script:label(
      tick.label,
      left + tick.position * width,
      down,
      names.cols and "right rotate by 90" or "center"
    )
  end
  local bar_title = text.shorten(options.colorbar or "value", height / gnuplot.letter)
  local beside = left + width + 3.7 * line + select(2, scale:ticks(most_ticks)) * gnuplot.letter
  script:label(bar_title, beside, top + height / 2, "center rotate by 90")
  local box = { left = left + width + line, top = top, width = line, height = height }
  local middle = options.midtone or 0.5
  local places =
    { [PALETTES.signed] = { -1, -middle, 0, middle, 1 }, [PALETTES.positive] = { 0, middle, 1 } }
  add_bar(
    script,
    { ticks = bar_ticks, palette = palette, places = places[palette] or {}, ends = ends },
    box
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
