--- A weighted graph: named nodes, and edges whose colour is their sign and whose width their size.
local arguments = require "peas.arguments"
local csv = require "peas.io.csv"
local data = require "peas.models.data"
local edges_of = require("peas.models.network").edges
local figure = require "peas.plot.figure"
local gnuplot = require "peas.plot.gnuplot"
local placement = require "peas.plot.placement"
local text = require "peas.plot.text"

---@class peas.plot.Graph
---@field nodes (peas.plot.Node|{name: string, label: string, color: string})[]
---@field edges (peas.Edge|{color: string, width: number})[] the strongest first
---@field groups {label: string, color: string}[]
---@field width number
---@field height number

local network = {}

--- Blue and vermilion, which readers with colour blindness can tell apart.
local POSITIVE, NEGATIVE = { 0x00, 0x72, 0xb2 }, { 0xd5, 0x5e, 0x00 }
--- Strengths are drawn in so many steps, from the thinnest line to the widest, in points.
local STEPS, THINNEST, WIDEST = 40, 0.4, 6
--- Weak edges fade towards white, down to this share of their colour. With more edges than CROWD
--- they fade further, or they would hide the strong ones.
local PALEST, CROWD = 0.35, 300
--- In points: the height of a node, the border of the picture, and its least width.
local NODE_HEIGHT, BORDER, LEAST_WIDTH = 18, 14, 390
--- A larger graph is shrunk to fit a page or a screen, so its title and legend grow with it.
local PAGE = 640
--- In the legend: the length of a sample, and the distance of the rows.
local SAMPLE, LEGEND_LINE = 18, 16
local UNGROUPED = "#f7f7f7"
local LONGEST_NAME = 28

local OPTIONS = {
  file = function(value)
    return type(value) == "table" and value[1] and value or { value }
  end,
  title = arguments.string,
  names = arguments.table,
  groups = arguments.table,
  threshold = arguments.nonnegative,
  seed = arguments.integer(0),
  layout = data.symmetric,
  graphviz = arguments.boolean,
  dot = arguments.boolean,
}

local is_file = arguments.rule("a file name that ends in .svg, .png, .pdf or .dot", function(path)
  local ending = type(path) == "string" and path:lower():match("%.(%a+)$")
  return ending == "svg" or ending == "png" or ending == "pdf" or ending == "dot"
end)

--- Checks the arguments of plot.network.
---@param source any
---@param given any
---@return peas.Matrix weights
---@return peas.NetworkOptions
---@return string[] pictures
---@return string? dot_file
function network.read(source, given)
  local weights = type(source) == "table" and source.partial_correlation or source
  if type(weights) == "table" then
    arguments.fail("network: give a matrix, or a run with one matrix of partial correlations")
  end
  local P = data.symmetric(weights, "network: the weights")
  local options, pictures, dot_file = arguments.options(given, OPTIONS, "network"), {}, nil
  if options.names and #options.names ~= P.rows then
    arguments.fail("network: names must have %d entries, got %d", P.rows, #options.names)
  elseif options.layout then
    arguments.shaped(options.layout, "network: layout", P.rows, P.rows)
  end
  options.names = options.names or P.names and (P.names.cols or P.names.rows) or {}
  for key in pairs(options.groups or {}) do
    if not (math.type(key) == "integer" and key >= 1 and key <= P.rows) then
      arguments.fail(
        "network: groups must be a list of up to %d entries, one for each node",
        P.rows
      )
    end
  end
  for _, path in ipairs(options.file or is_file(nil, "network: file")) do
    if is_file(path, "network: file"):lower():find("%.dot$") then
      dot_file = path
    else
      pictures[#pictures + 1] = path
    end
  end
  return P, options, pictures, dot_file
end

--- The colour and the width of an edge.
---@param strength number from −1 to 1
---@param count integer of all edges
---@return string
---@return number
local function pen(strength, count)
  local share = math.floor(math.abs(strength) * STEPS + 0.5) / STEPS
  local palest = PALEST * math.max(0.2, math.min(1, math.sqrt(CROWD / count)))
  local ink, color = math.min(1, palest + 1.6 * share), "#"
  for _, channel in ipairs(strength < 0 and NEGATIVE or POSITIVE) do
    color = color .. ("%02x"):format(math.floor(255 - ink * (255 - channel) + 0.5))
  end
  return color, THINNEST + share * (WIDEST - THINNEST)
end

--- Gives the nodes of each group a colour. The hues are evenly spaced, and neighbours among them
--- differ in lightness too. All are light enough for a black name.
---@param nodes table[]
---@param labels table<integer, any> by node
---@return {label: string, color: string}[] groups
local function color_groups(nodes, labels)
  local groups, by_label = {}, {}
  for i in ipairs(nodes) do
    local label = labels[i] and tostring(labels[i])
    if label and not by_label[label] then
      by_label[label] = { label = text.shorten(label, LONGEST_NAME) }
      groups[#groups + 1] = by_label[label]
    end
  end
  for k, group in ipairs(groups) do
    local mean, swing = table.unpack(k % 2 == 1 and { 175, 80 } or { 210, 45 })
    group.color = "#"
    for channel = 0, 2 do
      local angle = 2 * math.pi * ((k - 1) / #groups + 0.11 - channel / 3)
      local level = mean + swing * math.max(-1, math.min(1, 1.5 * math.cos(angle)))
      group.color = group.color .. ("%02x"):format(math.floor(level))
    end
  end
  for i, node in ipairs(nodes) do
    node.color = labels[i] and by_label[tostring(labels[i])].color or UNGROUPED
  end
  return groups
end

--- The graph of the entries above the diagonal, laid out.
---@param P peas.Matrix
---@param options peas.NetworkOptions
---@return peas.plot.Graph
function network.graph(P, options)
  local function strong_edges(weights)
    return edges_of(weights:hadamard(weights:abs():greater(options.threshold or 0)))
  end
  local nodes, edges = {}, strong_edges(P)
  for i = 1, P.rows do
    local name = tostring(options.names[i] or i)
    local label = text.shorten(name, LONGEST_NAME)
    local capitals = select(2, label:gsub("[%umw%%@]", ""))
    local width = gnuplot.letter * (text.width(label) + 0.25 * capitals) + NODE_HEIGHT * 0.7
    nodes[i] = { name = name, label = label, width = width, height = NODE_HEIGHT }
  end
  local guides = options.layout and strong_edges(options.layout) or edges
  local strongest = math.max(
    math.abs(edges[1] and edges[1].weight or 0),
    math.abs(guides[1] and guides[1].weight or 0)
  )
  for _, edge in ipairs(edges) do
    edge.from, edge.to = nodes[edge.i].name, nodes[edge.j].name
    edge.color, edge.width = pen(edge.weight / strongest, #edges)
  end
  local width, height = placement.place(nodes, guides, options)
  local groups = color_groups(nodes, options.groups or {})
  return {
    nodes = nodes,
    edges = edges,
    groups = groups,
    width = width,
    height = height,
    strongest = strongest,
  }
end

--- A box with round ends.
---@param script peas.plot.Script
---@param x number
---@param y number
---@param box {width: number, height: number, color: string}
local function add_node(script, x, y, box)
  local corners, radius = {}, box.height / 2
  for side = 0, 1 do
    for step = 0, 8 do
      local angle = math.pi * (side + step / 8)
      local centre = x + (1 - 2 * side) * (box.width / 2 - radius)
      corners[#corners + 1] =
        script:at(centre + radius * math.sin(angle), y + radius * math.cos(angle))
    end
  end
  local shape =
    "set object polygon from %s to %s front fc rgb '%s' fs solid border rgb '#444444' lw 0.7"
  script:add(shape, table.concat(corners, " to "), corners[1], box.color)
end

--- The rows of the legend: the groups, and then the two signs and three widths of the edges.
---@param graph peas.plot.Graph
---@param width number
---@param zoom number
---@return table[]
local function legend_rows(graph, width, zoom)
  local pens = { { label = "no edges" } }
  if graph.edges[1] then
    pens = {
      { label = "positive", color = pen(1, 1), pen = 3 * zoom },
      { label = "negative", color = pen(-1, 1), pen = 3 * zoom },
    }
    for _, share in ipairs { 0.1, 0.5, 1 } do
      local size = ("%.2g"):format(share * graph.strongest):gsub(",", ".")
      pens[#pens + 1] = { label = size, color = "#666666", pen = select(2, pen(share, 1)) }
    end
  end
  local rows = figure.legend_rows(graph.groups, width, SAMPLE)
  local below = figure.legend_rows(pens, width, SAMPLE)
  return table.move(below, 1, #below, #rows + 1, rows)
end

---@param script peas.plot.Script
---@param rows table[]
---@param zoom number
local function add_legend(script, rows, zoom)
  local length, font = zoom * SAMPLE, ("left font ',%d'"):format(math.floor(10 * zoom))
  for r, row in ipairs(rows) do
    local y = script.height - zoom * (BORDER + (#rows - r) * LEGEND_LINE)
    for _, entry in ipairs(row) do
      local x, key = (script.width - zoom * row.width) / 2 + zoom * (entry.left + 6), entry.key
      if key.pen then
        local from, to = script:at(x, y), script:at(x + length, y)
        script:add("set arrow from %s to %s nohead lc rgb '%s' lw %s", from, to, key.color, key.pen)
      elseif key.color then
        add_node(
          script,
          x + length / 2,
          y,
          { width = length, height = 11 * zoom, color = key.color }
        )
      end
      script:label(entry.label, x + length + 5 * zoom, y, font)
    end
  end
end

---@param graph peas.plot.Graph
---@param title? string
---@return peas.plot.Script
function network.script(graph, title)
  local zoom = math.max(1, graph.width / PAGE, graph.height / PAGE)
  local top = zoom * (BORDER + (title and 1.7 * gnuplot.line or 0))
  local title_width = title and math.min(text.width(title), 100) * gnuplot.letter * 1.1 or 0
  local width = math.max(graph.width / zoom, LEAST_WIDTH, title_width) + 2 * BORDER
  local legend = legend_rows(graph, width, zoom)
  local bottom = zoom * (2 * BORDER + gnuplot.line + (#legend - 1) * LEGEND_LINE)
  local script = gnuplot.script(zoom * width, top + graph.height + bottom)
  local left = (script.width - graph.width) / 2
  script:frame(0, 0, script.width, script.height)
  script:add("unset key\nunset border\nunset tics")
  title = title and text.shorten(title, width / gnuplot.letter / 1.1)
  script:label(
    title,
    script.width / 2,
    zoom * BORDER,
    ("center font ',%d'"):format(math.floor(11 * zoom))
  )
  add_legend(script, legend, zoom)
  for _, node in ipairs(graph.nodes) do
    add_node(script, left + node.x, top + node.y, node)
    script:label(node.label, left + node.x, top + node.y, "center")
  end

  -- Edges that look alike make one curve, and the strong ones are drawn last.
  local styles, rows, clauses = {}, {}, { "-1 lc rgb 'white'" }
  for k = #graph.edges, 1, -1 do
    local edge = graph.edges[k]
    local style = ("lc rgb '%s' lw %s"):format(edge.color, gnuplot.number(edge.width))
    styles[#styles + 1], rows[style] = not rows[style] and style or nil, rows[style] or {}
    local from, to = graph.nodes[edge.i], graph.nodes[edge.j]
    local ends = ("%.2f %.2f\n%.2f %.2f\n"):format(
      left + from.x,
      top + from.y,
      left + to.x,
      top + to.y
    )
    table.insert(rows[style], (ends:gsub(",", ".")))
  end
  for k, style in ipairs(styles) do
    script:add("%s << END\n%sEND", "$edges" .. k, table.concat(rows[style], "\n"))
    clauses[k] = ("$edges%d with lines %s"):format(k, style)
  end
  script:add("plot [0:%s] [%s:0] %s", script.width, script.height, table.concat(clauses, ", "))
  return script
end

--- The edges as CSV.
---@param graph peas.plot.Graph
---@param put fun(line: string)
function network.numbers(graph, put)
  put(csv.row { "from", "to", "weight" })
  for _, edge in ipairs(graph.edges) do
    put(csv.row { edge.from, edge.to, edge.weight })
  end
end

return network
