--- Places for the nodes of a graph: from Graphviz if it is installed, and else from a spring model.
--- Either gives the same places for the same graph and seed.
local clearing = require "peas.plot.clearing"
local matrix = require "peas.matrix"

---@class peas.plot.Node a box around its name, in points
---@field x number of the centre
---@field y number downwards
---@field width number
---@field height number

local placement = {}

--- A layout follows only so many of each node's strongest edges. With all edges of a dense graph,
--- every node would be next to every other.
local STRONGEST = 3
--- Above this many nodes, neato's quadratic cost gives way to sfdp.
local MOST_FOR_NEATO = 1000
--- The steps of the spring model, which are fewer where they would visit more pairs than this.
local SPRING_STEPS, SPRING_PAIRS = 400, 2e8
--- The pull towards the centre that keeps the components of a graph together.
local GRAVITY = 0.15
--- The graph's area is this multiple of that of its boxes, and its longer side at least so long.
local AIRINESS, LEAST_SIDE = 7, 440
--- The room between two boxes, and the passes that push overlapping ones apart.
local MARGIN, PASSES = 5, 300

--- The nodes that have edges, and the edges that hold them together, among those nodes and with
--- strengths up to 1: each node's strongest, and a spanning forest.
---@param edges peas.Edge[] the strongest first
---@return integer[] members
---@return {i: integer, j: integer, strength: number}[]
local function backbone(edges)
  local members, place, degree, parent, kept = {}, {}, {}, {}, {}
  local function enter(node)
    if not place[node] then
      members[#members + 1] = node
      place[node], degree[#members], parent[#members] = #members, 0, #members
    end
    local i, root = place[node], place[node]
    while parent[root] ~= root do
      root, parent[root] = parent[root], parent[parent[root]]
    end
    degree[i] = degree[i] + 1
    return i, root
  end
  for _, edge in ipairs(edges) do
    local i, first = enter(edge.i)
    local j, second = enter(edge.j)
    if first ~= second or math.min(degree[i], degree[j]) <= STRONGEST then
      parent[first] = second
      kept[#kept + 1] = { i = i, j = j, strength = math.abs(edge.weight / edges[1].weight) }
    end
  end
  return members, kept
end

--- Graphviz sees only numbers. Returns nothing if it is missing or fails.
---@param count integer
---@param links table[]
---@param seed integer
---@return peas.Matrix? places a row for each node
local function by_graphviz(count, links, seed)
  local lines = { ("graph { start=%d; pack=true; node [shape=point];"):format(seed % (1 << 31)) }
  for _, link in ipairs(links) do
    local hundredths = math.floor(100 / math.max(link.strength, 0.1) ^ 0.3)
    lines[#lines + 1] = ('%d -- %d [len="%de-2"];'):format(link.i, link.j, hundredths)
  end
  local source <close> = setmetatable({ path = os.tmpname() }, {
    __close = function(self)
      os.remove(self.path)
    end,
  })
  do
    local output <close> = assert(io.open(source.path, "w"))
    assert(output:write(table.concat(lines, "\n"), "}\n"))
  end
  local program = count > MOST_FOR_NEATO and "sfdp -Goverlap=true" or "neato"
  local pipe <close> =
    assert(io.popen(("%s -Tplain '%s' 2>/dev/null"):format(program, source.path)))
  local places = matrix.zeros(count, 2) / 0
  for node, x, y in pipe:read("a"):gmatch("\nnode (%d+) (%S+) (%S+)") do
    places:set(tonumber(node), 1, tonumber(x) or 0 / 0):set(tonumber(node), 2, tonumber(y) or 0 / 0)
  end
  return places:is_finite() and places or nil
end

--- All nodes repel each other by 1/distance, and an edge pulls like a spring. The longest move
--- shrinks from step to step, as in Fruchterman and Reingold's method.
---@param count integer
---@param links table[]
---@param seed integer
---@return peas.Matrix places
local function by_springs(count, links, seed)
  local springs, ones, pair = matrix.zeros(count):sym(), matrix.ones(count, 1), matrix.ones(2, 1)
  for _, link in ipairs(links) do
    springs:set(link.i, link.j, 4 * math.sqrt(link.strength))
  end
  local P = math.sqrt(count) * matrix.randn(count, 2, seed)
  local steps = math.min(SPRING_STEPS, math.ceil(SPRING_PAIRS / count ^ 2) + 20)
  for step = steps, 1, -1 do
    local squares = P:hadamard(P) * pair
    local distances = matrix.block { { P, squares, ones } }
      * matrix.block { { -2 * P, ones, squares } }:t()
    local push = 1 / distances:at_least(1e-6) - springs
    local force = (push * ones * pair:t()):hadamard(P) - push * P - GRAVITY * P
    local lengths = (force:hadamard(force) * pair):map(math.sqrt):at_least(1e-12)
    P = P + force:quotient(lengths * pair:t()) * (math.sqrt(count) * (step / steps) ^ 2 / 2)
  end
  return P
end

--- Pushes boxes that overlap apart, along the axis on which they overlap less.
---@param nodes peas.plot.Node[]
local function separate(nodes)
  local widest = 0
  for _, node in ipairs(nodes) do
    widest = math.max(widest, node.width)
  end
  for pass = 1, PASSES do
    table.sort(nodes, function(a, b)
      return a.x < b.x or a.x == b.x and a.index < b.index
    end)
    local moved = false
    for k, a in ipairs(nodes) do
      for l = k + 1, #nodes do
        local b = nodes[l]
        if b.x - a.x > widest + MARGIN then
          break
        end
        local across = (a.width + b.width) / 2 + MARGIN - math.abs(b.x - a.x)
        local down = (a.height + b.height) / 2 + MARGIN - math.abs(b.y - a.y)
        if across > 0 and down > 0 then
          local axis = across < down and "x" or "y"
          local shift = (math.min(across, down) + 1) / 2 * (b[axis] < a[axis] and -1 or 1)
          a[axis], b[axis], moved = a[axis] - shift, b[axis] + shift, true
        end
      end
    end
    if not moved then
      return
    end
    -- A crowd that does not clear by pushing needs more room.
    for _, node in ipairs(pass % 10 == 0 and nodes or {}) do
      node.x, node.y = 1.04 * node.x, 1.04 * node.y
    end
  end
end

--- Moves the boxes so that they start at the origin, and returns the size that they then cover.
---@param nodes peas.plot.Node[]
---@return number width
---@return number height
local function align(nodes)
  local sizes = {}
  for axis, extent in pairs { x = "width", y = "height" } do
    local low, high = math.huge, -math.huge
    for _, node in ipairs(nodes) do
      low = math.min(low, node[axis] - node[extent] / 2)
      high = math.max(high, node[axis] + node[extent] / 2)
    end
    for _, node in ipairs(nodes) do
      node[axis] = node[axis] - low
    end
    sizes[axis] = math.max(0, high - low)
  end
  return sizes.x, sizes.y
end

--- Places the nodes that have edges, with the long axis of their cloud lying flat.
---@param nodes peas.plot.Node[]
---@param edges peas.Edge[]
---@param options {seed: integer?, graphviz: boolean?}
---@return peas.plot.Node[] those nodes
local function place_linked(nodes, edges, options)
  local members, links = backbone(edges)
  local count, seed, linked, area = #members, options.seed or 1, {}, 0
  local P = options.graphviz ~= false and by_graphviz(count, links, seed)
    or by_springs(count, links, seed)
  P = P - matrix.ones(count, 1) * (matrix.ones(1, count) * P / count)
  P = P * select(2, (P:t() * P):sym():eigh())
  for k, member in ipairs(members) do
    linked[k] = nodes[member]
    area = area + AIRINESS * (linked[k].width + MARGIN) * (linked[k].height + MARGIN)
  end
  local across, down = P:slice(1, count, 2, 2), P:slice(1, count, 1, 1)
  local long = math.max(across:max() - across:min(), 1e-9)
  local short = math.max(down:max() - down:min(), long / count)
  local scale = math.max(math.sqrt(area / long / short), math.min(LEAST_SIDE, 90 * count) / long)
  for k, node in ipairs(linked) do
    node.x, node.y, node.index = scale * across[k], scale * down[k], k
  end
  separate(linked)
  clearing(linked, nodes, edges, MARGIN)
  return linked
end

--- Gives each node its `x` and `y`. Those without an edge stand in rows below the others.
---@param nodes peas.plot.Node[] with their sizes
---@param edges peas.Edge[] the strongest first
---@param options {seed: integer?, graphviz: boolean?}
---@return number width
---@return number height
function placement.place(nodes, edges, options)
  local width, height = align(edges[1] and place_linked(nodes, edges, options) or {})
  local lone, area = {}, 0
  for _, node in ipairs(nodes) do
    lone[#lone + 1] = not node.x and node or nil
    area = area + (node.x and 0 or (node.width + MARGIN) * (node.height + MARGIN))
  end
  local limit = math.max(width, LEAST_SIDE, math.sqrt(area))
  local left, top = 0, height + (height > 0 and 4 * MARGIN or 0)
  for _, node in ipairs(lone) do
    if left > 0 and left + node.width > limit then
      left, top = 0, top + node.height + MARGIN
    end
    node.x, node.y, left = left + node.width / 2, top + node.height / 2, left + node.width + MARGIN
  end
  return align(nodes)
end

return placement
