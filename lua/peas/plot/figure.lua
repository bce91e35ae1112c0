--- Panels in rows and columns, under one title and above one legend.
local csv = require "peas.io.csv"
local gnuplot = require "peas.plot.gnuplot"
local panel = require "peas.plot.panel"
local text = require "peas.plot.text"

local figure = {}

--- Okabe and Ito's colours, which readers with colour blindness can tell apart. Seven colours and
--- five dashes give 35 different pairs.
local COLORS = { "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000" }
local DASHES = { "solid", "dashed", "dashdot", "dotted", "long" }
local SAMPLE = 30

--- The colour and the dash of the curve with this number.
---@param number integer
---@return {color: string, dash: string}
function figure.style(number)
  return { color = COLORS[(number - 1) % #COLORS + 1], dash = DASHES[(number - 1) % #DASHES + 1] }
end

--- Gives the curves their looks, the same for a label in every panel.
---@param panels table[]
---@return table[] legend the first curve of each label
local function dress(panels)
  local legend, first, count = {}, {}, 0
  for _, each in ipairs(panels) do
    for i, curve in ipairs(each.curves) do
      local key = curve.label or i
      if not first[key] then
        count = count + 1
        first[key], legend[#legend + 1] = curve, curve.label and curve
      end
      local model = first[key] == curve and figure.style(count) or first[key]
      curve.color, curve.dash = curve.color or model.color, curve.dash or model.dash
    end
  end
  return legend
end

--- Breaks a legend into rows.
---@param legend {label: string}[]
---@param width number
---@param sample number the length of what stands before each label
---@return {width: number, [integer]: {key: table, label: string, left: number}}[]
function figure.legend_rows(legend, width, sample)
  local rows = {}
  for _, key in ipairs(legend) do
    local label = text.shorten(key.label, (width - 2 * sample) / gnuplot.letter)
    local size = sample + 18 + 0.93 * gnuplot.letter * text.width(label)
    if #rows == 0 or rows[#rows].width + size > width - 10 then
      rows[#rows + 1] = { width = 0 }
    end
    local row = rows[#rows]
    row[#row + 1] = { key = key, label = label, left = row.width }
    row.width = row.width + size
  end
  return rows
end

---@param panels table[] from `panel.new`
---@param options peas.PlotOptions
---@return peas.plot.Script
function figure.script(panels, options)
  local line, count = gnuplot.line, #panels
  local columns = math.min(count, options.columns or (count == 3 or count > 8) and 3 or 2)
  local width, height = table.unpack(options.size or count == 1 and { 480, 310 } or { 330, 225 })
  local legend = dress(panels)
  local rows = figure.legend_rows(options.legend == false and {} or legend, columns * width, SAMPLE)
  local top = options.title and 1.7 * line or 0
  local bottom = top + math.ceil(count / columns) * height
  local below = #rows + (options.footnote and 1.7 or 0.5)
  local script = gnuplot.script(columns * width, bottom + below * 1.15 * line)

  script:add("set multiplot\nunset key\nset clip two\nset border 3 linewidth 0.8")
  script:add("set grid linetype 1 linecolor rgb '#e4e4e4' linewidth 0.6")
  script:label(options.title, script.width / 2, line, "center font ',11'")
  script:label(options.footnote, script.width / 2, script.height - line, "center font ',9'")
  for r, row in ipairs(rows) do
    for _, entry in ipairs(row) do
      local x, y = (script.width - row.width) / 2 + entry.left + 6, bottom + (r - 0.3) * 1.15 * line
      local from, to = script:at(x, y), script:at(x + SAMPLE, y)
      script:add("set arrow from %s to %s nohead %s", from, to, panel.pen(entry.key))
      script:label(entry.label, x + SAMPLE + 5, y, "left")
    end
  end
  for i, each in ipairs(panels) do
    local left, down = (i - 1) % columns * width, (i - 1) // columns * height
    panel.draw(each, script, { left = left, top = top + down, width = width, height = height })
  end
  script:add("unset multiplot")
  return script
end

--- The points that the panels would show, as CSV.
---@param panels table[]
---@param put fun(line: string)
function figure.numbers(panels, put)
  put(csv.row({ "panel", "curve", "x", "y" }))
  for p, each in ipairs(panels) do
    for c, curve in ipairs(each.curves) do
      for i, y in ipairs(curve.y) do
        put(csv.row({ each.title or p, curve.label or c, curve.x[i], y }))
      end
    end
  end
end

return figure
