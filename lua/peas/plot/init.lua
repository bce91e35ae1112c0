--- Pictures of runs, of lists of numbers and of matrices, drawn by gnuplot.
local arguments = require "peas.arguments"
local curves = require "peas.plot.curves"
local dot = require "peas.plot.dot"
local figure = require "peas.plot.figure"
local file = require "peas.io.file"
local gnuplot = require "peas.plot.gnuplot"
local heatmap = require "peas.plot.heatmap"
local is_matrix = require("peas.core").is_matrix
local merged = require "peas.merged"
local network = require "peas.plot.network"
local panel = require "peas.plot.panel"

---@class peas.PlotOptions
---@field file? string|string[] ends in .svg, .png or .pdf
---@field x? string a column of the traces; `k` or `t` unless given
---@field y? string `value` unless given
---@field log? "none"|"x"|"y"|"xy" the logarithmic axes
---@field baseline? number|"min" is subtracted from y
---@field floor? number smaller values are drawn here
---@field title? string
---@field xlabel? string
---@field ylabel? string
---@field xrange? number[]
---@field yrange? number[]
---@field categories? string[] names for the places 1, 2, ... on the x axis
---@field slopes? (number|{exponent: number, label: string?, curve: (string|integer)?})[]
---@field equal? boolean the same scale on both axes
---@field legend? boolean
---@field footnote? string a line under the legend
---@field size? number[] of one panel, in points
---@field columns? integer of panels

---@class peas.HeatmapOptions
---@field file string|string[]
---@field title? string
---@field names? {rows: string[]?, cols: string[]?}|false the matrix's own unless given
---@field range? number[] the values at the ends of the colour bar
---@field midtone? number the share of the way from 0 to an end that has the middle tone (0.5)
---@field colorbar? string its title; "value" unless given

---@class peas.NetworkOptions
---@field file string|string[] ends in .svg, .png, .pdf or .dot
---@field title? string
---@field names? string[] the matrix's own unless given
---@field groups? table<integer, string|number> the group of each node, which gives its colour
---@field threshold? number only larger weights are drawn
---@field seed? integer of the layout
---@field layout? peas.Matrix other weights that decide the places, and the scale of the widths
---@field graphviz? boolean false lays the graph out without it
---@field dot? boolean false writes no .dot file beside the picture

---@class peas.plot
---@overload fun(curves: table, options: peas.PlotOptions): boolean
local plot = { available = gnuplot.available }

---@param wanted string
---@param accepts fun(first: number, second: number): boolean
---@return peas.Check
local function pair(wanted, accepts)
  return arguments.rule(wanted, function(value)
    local first, second = table.unpack(type(value) == "table" and value or {})
    return type(first) == "number" and type(second) == "number" and accepts(first, second)
  end)
end

local range = pair("{ low, high }, finite and with low < high", function(low, high)
  return -math.huge < low and low < high and high < math.huge
end)

local SLOPE = {
  exponent = arguments.finite,
  label = arguments.string,
  curve = arguments.rule("a label or a number", function(value)
    return type(value) == "string" or math.type(value) == "integer"
  end),
}

---@type peas.Check
local function slopes(value, name)
  local list = {}
  for i, slope in ipairs(arguments.table(value, name)) do
    list[i] =
      arguments.options(type(slope) == "table" and slope or { exponent = slope }, SLOPE, name)
    arguments.finite(list[i].exponent, name .. ": exponent")
  end
  return list
end

--- The options that each panel may have for itself.
local PANEL = {
  x = arguments.string,
  y = arguments.string,
  log = curves.log,
  baseline = curves.baseline,
  floor = arguments.finite,
  title = arguments.string,
  xlabel = arguments.string,
  ylabel = arguments.string,
  xrange = range,
  yrange = range,
  categories = function(value, name)
    for i = 1, math.max(1, #arguments.table(value, name)) do
      arguments.string(value[i], ("%s[%d]"):format(name, i))
    end
    return value
  end,
  slopes = slopes,
  equal = arguments.boolean,
}

local FIGURE = merged(PANEL, {
  file = gnuplot.files,
  legend = arguments.boolean,
  footnote = arguments.string,
  columns = arguments.integer(1),
  size = pair("{ width, height }, from 120 to 5000 points", function(width, height)
    return width >= 120 and height >= 120 and width <= 5000 and height <= 5000
  end),
})

local HEATMAP = {
  file = gnuplot.files,
  title = arguments.string,
  range = range,
  midtone = arguments.rule("a number > 0 and < 1", function(value)
    return type(value) == "number" and value > 0 and value < 1
  end),
  colorbar = arguments.string,
  names = function(value, name)
    return arguments.options(value or {}, { rows = arguments.table, cols = arguments.table }, name)
  end,
}

--- Draws each file; without gnuplot, writes the numbers instead and says so.
---@param paths string[]?
---@param script peas.plot.Script
---@param numbers fun(put: fun(line: string))
---@return boolean drawn
local function output(paths, script, numbers)
  paths = gnuplot.files(paths, "plot: file")
  if not gnuplot.available() then
    file.replace(paths[1] .. ".csv", numbers)
    io.stderr:write(("peas: wrote the numbers to %s.csv; %s\n"):format(paths[1], gnuplot.advice))
    return false
  end
  script:draw(table.unpack(paths))
  return true
end

--- Draws panels side by side, with one legend. A panel is `{ curves = ..., title = ... }` with any
--- options in which it differs from the others.
---@param list table[]
---@param options peas.PlotOptions
---@return boolean drawn false if gnuplot is missing
function plot.panels(list, options)
  options = arguments.options(options, FIGURE, "plot")
  local checks, panels = merged(PANEL, { curves = arguments.table }), {}
  for i, given in ipairs(arguments.table(list, "plot: the panels")) do
    local own = arguments.options(given, checks, "plot: panel " .. i)
    local settings = merged(options, own)
    settings.title = own.title
    panels[i] = panel.new(own.curves, settings)
  end
  if #panels == 0 then
    arguments.fail("plot: the list of panels is empty")
  end
  return output(options.file, figure.script(panels, options), function(put)
    figure.numbers(panels, put)
  end)
end

--- Draws a matrix as a grid of colours, with the names of its rows and columns if it has any.
---@param X peas.Matrix
---@param options peas.HeatmapOptions
---@return boolean drawn false if gnuplot is missing
function plot.heatmap(X, options)
  arguments.matrix(X, "heatmap: X")
  options = arguments.options(options, HEATMAP, "heatmap")
  options.names = options.names or X.names or {}
  for _, side in ipairs({ "rows", "cols" }) do
    local names = options.names[side]
    if names and #names ~= X[side] then
      arguments.fail("heatmap: names.%s must have %d entries, got %d", side, X[side], #names)
    end
  end
  return output(options.file, heatmap.script(X, options), function(put)
    heatmap.numbers(X, put)
  end)
end

--- Draws a graph, and writes it in Graphviz's language beside the picture.
---@param source peas.NetworkRun|peas.Matrix a run of a graphical lasso, or symmetric weights
---@param options peas.NetworkOptions
---@return boolean drawn false if gnuplot is missing
---@return string? path of the .dot file
function plot.network(source, options)
  local P, settings, pictures, dot_file = network.read(source, options)
  local graph = network.graph(P, settings)
  local beside = pictures[1] and pictures[1]:gsub("%.%a+$", ".dot")
  if not dot_file and settings.dot ~= false and dot.is_free(beside) then
    dot_file = beside
  elseif not dot_file and settings.dot ~= false then
    io.stderr:write(("peas: kept %s, which peas did not write\n"):format(beside))
  end
  if dot_file then
    file.replace(dot_file, function(put)
      dot.write(graph, settings.title, put)
    end)
  end
  local drawn = not pictures[1]
    or output(pictures, network.script(graph, settings.title), function(put)
      network.numbers(graph, put)
    end)
  return drawn, dot_file
end

local CRITERIA = { ebic = "extended BIC", cv = "held-out deviance per row" }

local is_selection = arguments.rule("a run of glasso_select", function(run)
  return type(run) == "table" and CRITERIA[run.criterion] and type(run.path) == "table"
end)

--- Draws the criterion and the number of edges against the penalty, and marks the chosen one.
---@param run peas.SelectedRun
---@param options peas.PlotOptions
---@return boolean drawn false if gnuplot is missing
function plot.path(run, options)
  local path, panels = is_selection(run, "plot.path: the first argument").path, {}
  for k, column in ipairs { "criterion", "edges" } do
    local least, most = curves.extent({ { y = path[column] } }, { "y" })
    local chosen = { x = { run.alpha, run.alpha }, y = { least, most } }
    chosen.label, chosen.width = ("chosen α = %.3g"):format(run.alpha), 1
    panels[k] = {
      curves = { { x = path.alpha, y = path[column], points = #path.alpha <= 20 }, chosen },
      ylabel = k == 1 and CRITERIA[run.criterion] or "edges",
    }
  end
  local defaults = { xlabel = "penalty α", log = path.alpha[#path.alpha] == 0 and "none" or "x" }
  return plot.panels(panels, merged(defaults, arguments.table(options, "plot.path: options")))
end

return setmetatable(plot, {
  __call = function(_, given, options)
    given = is_matrix(given) and { given } or given
    return plot.panels({ { curves = arguments.table(given, "plot: the curves") } }, options)
  end,
})
