--- A network in Graphviz's DOT language.
local csv = require "peas.io.csv"
local text = require "peas.plot.text"

local dot = {}

local FIRST_LINE = "// A network from peas. `neato -n -Tsvg` draws it with these positions.\n"

--- Any text as a label. Graphviz gives meanings to a backslash and to HTML's entities.
---@param words string
---@return string
local function quote(words)
  return '"' .. text.printable(words):gsub("&", "&amp;"):gsub('[\\"]', "\\%0") .. '"'
end

--- Whether a file may be replaced without being asked for: it is absent, or peas wrote it.
---@param path string
---@return boolean
function dot.is_free(path)
  local existing <close> = io.open(path, "rb")
  return not existing or existing:read(#FIRST_LINE) == FIRST_LINE
end

--- Nodes go by their numbers, since names may repeat. An edge's `value` is its signed weight, since
--- Graphviz keeps the attribute `weight` for its layouts.
---@param graph peas.plot.Graph
---@param title? string
---@param put fun(line: string)
function dot.write(graph, title, put)
  local function rounded(x)
    return csv.number(math.floor(100 * x + 0.5) / 100)
  end
  put(FIRST_LINE .. "graph network {\n  outputorder=edgesfirst;\n")
  put(title and ("  label=%s;\n  labelloc=t;\n"):format(quote(title)) or "")
  put('  node [shape=box, style="rounded,filled", fillcolor=white, fontname="DejaVu Sans", ')
  put('fontsize=10, width=0, height=0, margin="0.07,0.04"];\n')
  for i, node in ipairs(graph.nodes) do
    local x, y = rounded(node.x), rounded(graph.height - node.y)
    local fill = graph.groups[1] and (', fillcolor="%s"'):format(node.color) or ""
    put(('  %d [label=%s, pos="%s,%s"%s];\n'):format(i, quote(node.name), x, y, fill))
  end
  for k = #graph.edges, 1, -1 do
    local edge, line = graph.edges[k], '  %d -- %d [value="%s", color="%s", penwidth=%s];\n'
    put(line:format(edge.i, edge.j, csv.number(edge.weight), edge.color, rounded(edge.width)))
  end
  put("}\n")
end

return dot
