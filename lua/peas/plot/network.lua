--- A weighted graph: named nodes, and edges whose colour is their sign and whose width their size.
local arguments = require "peas.arguments"
local csv = require "peas.io.csv"
local data = require "peas.models.data"
local edges_of = require("peas.models.network").edges
local gnuplot = require "peas.plot.gnuplot"
local placement = require "peas.plot.placement"
local text = require "peas.plot.text"

---@class peas.plot.Graph
---@field nodes (peas.plot.Node|{name: string, label: string})[]
---@field edges (peas.Edge|{color: string, width: number})[] the strongest first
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
--- In points: the height of a node, the border of the picture, and the legend's least width.
local NODE_HEIGHT, BORDER, LEGEND_WIDTH = 18, 14, 390
local LONGEST_NAME = 28

local OPTIONS = {
  file = function(value)
    return type(value) == "table" and value[1] and value or { value }
  end,
  title = arguments.string,
  names = arguments.table,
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
  return { nodes = nodes, edges = edges, width = width, height = height, strongest = strongest }
end

--- A box with round ends.
---@param script peas.plot.Script
---@param x number
---@param y number
---@param width number
local function add_node(script, x, y, width)
  local corners, radius = {}, NODE_HEIGHT / 2
  for side = 0, 1 do
    for step = 0, 8 do
      local angle, centre = math.pi * (side + step / 8), x + (1 - 2 * side) * (width / 2 - radius)
      corners[#corners + 1] =
        script:at(centre + radius * math.sin(angle), y + radius * math.cos(angle))
    end
  end
  local outline = "fc rgb '#f7f7f7' fs solid border rgb '#444444' lw 0.7"
  script:add(
    "set object polygon from %s to %s front %s",
    table.concat(corners, " to "),
    corners[1],
    outline
  )
end

--- Samples of the two colours, and of three widths with the sizes that they stand for.
---@param script peas.plot.Script
---@param graph peas.plot.Graph
local function add_legend(script, graph)
  local x, y = (script.width - LEGEND_WIDTH) / 2 + BORDER, script.height - BORDER
  local function sample(label, color, width)
    local from, to = script:at(x, y), script:at(x + 18, y)
    script:add("set arrow from %s to %s nohead lc rgb '%s' lw %s", from, to, color, width)
    script:label(label, x + 23, y, "left")
    x = x + 36 + gnuplot.letter * #label
  end
  if not graph.edges[1] then
    return script:label("no edges", script.width / 2, y, "center")
  end
  sample("positive", pen(1, 1), 3)
  sample("negative", pen(-1, 1), 3)
  for _, share in ipairs { 0.1, 0.5, 1 } do
    local size = ("%.2g"):format(share * graph.strongest):gsub(",", ".")
    sample(size, "#666666", select(2, pen(share, 1)))
  end
end

---@param graph peas.plot.Graph
---@param title? string
---@return peas.plot.Script
function network.script(graph, title)
  local top = BORDER + (title and 1.7 * gnuplot.line or 0)
  local title_width = title and math.min(text.width(title), 100) * gnuplot.letter * 1.1 or 0
  local width = math.max(graph.width, LEGEND_WIDTH, title_width) + 2 * BORDER
  local script = gnuplot.script(width, top + graph.height + 2 * BORDER + gnuplot.line)
  local left = (script.width - graph.width) / 2
  script:frame(0, 0, script.width, script.height)
  script:add("unset key\nunset border\nunset tics")
  title = title and text.shorten(title, width / gnuplot.letter / 1.1)
  script:label(title, script.width / 2, BORDER, "center font ',11'")
  add_legend(script, graph)
  for _, node in ipairs(graph.nodes) do
    add_node(script, left + node.x, top + node.y, node.width)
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
