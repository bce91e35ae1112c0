--- What people read off a precision matrix: partial correlations, the covariance, and the edges.
local data = require "peas.models.data"
local defer = require("peas.run").defer
local matrix = require "peas.matrix"

---@class peas.Edge
---@field from string|integer the name of the earlier variable, or its number if it has none
---@field to string|integer
---@field weight number their partial correlation
---@field i integer the number of `from`
---@field j integer the number of `to`

---@class peas.NetworkRun: peas.ModelRun
---@field partial_correlation peas.Matrix
---@field covariance peas.Matrix the inverse of the precision matrix
---@field edges peas.Edge[] the strongest first; `edges:write(path)` makes a CSV file

local network = {}

--- Gives a list of edges its method `write`, which makes a CSV file, or a TSV file by its name.
---@param edges peas.Edge[]
---@param by_class? boolean whether each has a `class`, for a first column
---@return peas.Edge[]
function network.listed(edges, by_class)
  local columns = { table.unpack({ "class", "from", "to", "weight" }, by_class and 1 or 2) }
  local function write(_, path)
    local csv, file = require "peas.io.csv", require "peas.io.file"
    local separator = file.path(path, "edges:write: path"):lower():find("%.tsv$") and "\t" or ","
    file.replace(path == "-" and "/dev/stdout" or path, function(put)
      put(table.concat(columns, separator) .. "\n")
      for _, edge in ipairs(edges) do
        local cells = {}
        for k, name in ipairs(columns) do
          cells[k] = csv.cell(edge[name])
        end
        put(table.concat(cells, separator) .. "\n")
      end
    end)
  end
  return setmetatable(edges, { __index = { write = write } })
end

--- −xᵢⱼ/√(xᵢᵢ xⱼⱼ), with 1 on the diagonal.
---@param X peas.Matrix
---@return peas.Matrix
function network.partial_correlation(X)
  local P = data.with_diagonal(0 - X:quotient(data.outer(X:diagonal():map(math.sqrt))), 1)
  P.names = X.names
  return P
end

--- X⁻¹, computed at a unit diagonal so that the units of the variables cannot make X look singular.
---@param X peas.Matrix
---@return peas.Matrix
function network.covariance(X)
  local units = data.outer(X:diagonal():map(math.sqrt))
  local inverse = X:quotient(units):solve(matrix.eye(X.rows)):sym():quotient(units)
  inverse.names = X.names
  return inverse
end

--- The number of nonzero entries above the diagonal of a precision matrix.
---@param X peas.Matrix
---@return integer
function network.count(X)
  return math.tointeger((X:abs():greater(0):sum() - X.rows) // 2)
end

--- The nonzero entries above the diagonal, the largest in size first.
---@param P peas.Matrix partial correlations
---@return peas.Edge[]
function network.edges(P)
  local names, edges = P.names and (P.names.cols or P.names.rows) or {}, {}
  local rows, cols, weights = matrix.sparse(P):triplets()
  for k, weight in ipairs(weights) do
    local i, j = math.tointeger(rows[k]), math.tointeger(cols[k])
    if i < j then
      edges[#edges + 1] =
        { from = names[i] or i, to = names[j] or j, weight = weight, i = i, j = j }
    end
  end
  table.sort(edges, function(a, b)
    local first, second = math.abs(a.weight), math.abs(b.weight)
    return first > second or first == second and (a.i < b.i or a.i == b.i and a.j < b.j)
  end)
  return network.listed(edges)
end

--- f of a matrix, or of each in a list by class.
---@param f fun(X: peas.Matrix): any
---@param X peas.Matrix|peas.Matrix[]
---@return any
local function by_class(f, X)
  if matrix.is_matrix(X) then
    return f(X)
  end
  local results = {}
  for k, own in ipairs(X) do
    results[k] = f(own)
  end
  return results
end

---@type table<string, fun(run: table): any>
local FIELDS = {
  partial_correlation = function(run)
    return by_class(network.partial_correlation, run.sparse or run.x)
  end,
  covariance = function(run)
    return by_class(network.covariance, run.x)
  end,
  edges = function(run)
    return by_class(network.edges, run.partial_correlation)
  end,
}

--- Gives a run the three fields, each computed when it is first read. The graph is that of `sparse`
--- if the run has that, and else that of `x`. A run without an answer has none of them.
---@param run table
---@return peas.NetworkRun run
function network.attach(run)
  return run.x and defer(run, FIELDS) or run
end

return network
