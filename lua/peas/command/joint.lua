--- peas joint FILE1 FILE2 ... --alpha A --beta B
local covariance = require "peas.command.input.covariance"
local drawing = require "peas.command.drawing"
local graph = require "peas.command.graph"
local merged = require "peas.merged"
local model = require "peas.command.model"
local network = require "peas.models.network"
local peas = require "peas"
local remarks = require "peas.command.remarks"
local show = require("peas.io.reading").show
local square = require "peas.command.input.square"

---@param command table
local function configure(command)
  command:option("--alpha", "The penalty on edges: a number, or a file with a matrix."):count(1)
  command:option("--beta", "The penalty across the classes, likewise."):count(1)
  command
    :option("--penalty", "Share the edges (group, the default), or their values (fused).")
    :choices { "group", "fused" }
  command:flag("--ordered", "Fuse only neighbours in the list of files.")
  command:flag("--fuse-diagonal", "Fuse the diagonals too.")
  command:option("--weights", "The weights of the classes, as in 2,1,1."):argname("<list>")
  covariance.configure_likelihood(command)
  graph.configure(command)
end

--- The file for class k. Standard output and /dev/null take all classes.
---@param path string
---@param k integer
---@return string
local function numbered(path, k)
  local takes_all = model.is_standard_output(path) or path == "/dev/null"
  return takes_all and path or drawing.beside(path, tostring(k))
end

--- What a picture calls class k: its file, with the folder only if another file has the same name.
---@param args table
---@param k integer
---@return string
local function class_name(args, k)
  local name = args.files[k]:match("[^/]*$")
  for other, path in ipairs(args.files) do
    if other ~= k and path:match("[^/]*$") == name then
      return args.files[k]
    end
  end
  return remarks.source(name)
end

--- Refuses to write over an input, whose name the user has not given as that of a result.
---@param args table
local function protect_inputs(args)
  for _, flag in ipairs { "out", "partial_correlation", "covariance" } do
    for k = 1, args[flag] and #args.files or 0 do
      for _, path in ipairs(args.files) do
        if path ~= "-" and path == numbered(args[flag], k) then
          error(("the result for class %d would replace the input %s"):format(k, path), 0)
        end
      end
    end
  end
end

--- The matrix of a class, with its variables in the order of the first class.
---@param S peas.Matrix
---@param first peas.Matrix
---@param path string
---@param first_path string
---@return peas.Matrix
local function matched(S, first, path, first_path)
  local name, first_name = remarks.source(path), remarks.source(first_path)
  local wanted, absent = (S.names or {}).cols and (first.names or {}).cols, nil
  if S.cols ~= first.cols then
    error(("%s has %d variables, but %s has %d"):format(name, S.cols, first_name, first.cols), 0)
  elseif wanted then
    S, absent = square.by_name(S, wanted)
  end
  return absent
      and error(("%s has no column %s, which %s has"):format(name, show(absent), first_name), 0)
    or S
end

---@param args table
---@return table
local function read(args)
  graph.check_flags(args)
  protect_inputs(args)
  local list, weights = {}, args.weights and {}
  for entry in (args.weights or ""):gmatch("[^,]+") do
    weights[#weights + 1] = tonumber(entry)
      or error(("--weights must be numbers with commas between them, got '%s'"):format(entry), 0)
  end
  for k, path in ipairs(args.files) do
    local S = covariance.read(path, args).S
    list[k] = k == 1 and S or matched(S, list[1], path, args.files[1])
  end
  graph.read_groups(args, list[1])
  local alpha, beta =
    graph.penalty(args.alpha, args, list[1]), graph.penalty(args.beta, args, list[1])
  return { list = list, alpha = alpha, beta = beta, weights = weights }
end

--- A list of matrices that writes each to a file with the number of its class, and prints them all.
---@param list peas.Matrix[]
---@param args table
---@return table
local function by_class(list, args)
  local methods = {}
  function methods.write(_, path)
    local paths = {}
    for k, X in ipairs(list) do
      paths[k] = numbered(path, k)
      X:write(paths[k], { names = X.names })
    end
    return paths[1] ~= path and table.concat(paths, ", ") or nil
  end
  return setmetatable(list, {
    __index = methods,
    __tostring = function()
      local texts = {}
      for k, X in ipairs(list) do
        texts[k] = ("%s: %s"):format(args.files[k], X)
      end
      return table.concat(texts, "\n")
    end,
  })
end

---@param given table
---@param args table
---@param options table
---@return peas.JointRun
local function solve(given, args, options)
  options.alpha, options.beta, options.weights = given.alpha, given.beta, given.weights
  options.penalty, options.ordered, options.fuse_diagonal =
    args.penalty, args.ordered, args.fuse_diagonal
  local run = peas.models.joint_glasso(given.list, options)
  if run.x then
    local all = {}
    for k, edges in ipairs(run.edges) do
      for _, edge in ipairs(edges) do
        all[#all + 1], edge.class = edge, args.files[k]
      end
    end
    run.all_edges = network.listed(all, true)
    for _, field in ipairs { "x", "partial_correlation", "covariance" } do
      by_class(run[field], args)
    end
  end
  return run
end

--- Draws each class's network, with the nodes in the same places and the widths on one scale.
---@param run peas.JointRun
---@param args table
---@param say fun(line: string)
local function finish(run, args, say)
  local strongest = 0 * run.x[1]
  for _, P in ipairs(run.partial_correlation) do
    strongest = strongest:at_least(P:abs())
  end
  for k, P in ipairs(args.network and run.partial_correlation or {}) do
    graph.draw(P, args, {
      file = drawing.beside(args.network, tostring(k)),
      title = ("Partial correlations in %s (joint graphical lasso)"):format(class_name(args, k)),
      layout = strongest,
    }, say)
  end
end

return model.command {
  summary = "Estimate the networks of several classes together (joint graphical lasso).",
  aliases = "joint-glasso",
  files = "A covariance for each class; with --data, its observations. The name of each matrix "
    .. "and picture that is written gets the number of its class, as in out-1.csv.",
  inputs = { "alpha", "beta", "groups" },
  outputs = merged(graph.outputs, { edges = "all_edges" }),
  configure = configure,
  read = read,
  solve = solve,
  describe = function(run)
    local counts, common = {}, 1
    for k, X in ipairs(run.x) do
      counts[k], common = #run.edges[k], X:abs():greater(0):hadamard(common)
    end
    local line = "variables: %d, edges by class: %s, in every class: %d"
    return line:format(common.rows, table.concat(counts, ", "), network.count(common))
  end,
  shown = function(run, args)
    local shown = {}
    for k, X in ipairs(run.x) do
      local title = ("Precision matrix of %s (joint graphical lasso)"):format(class_name(args, k))
      shown[k] = drawing.precision("matrix-" .. k, X, title)
    end
    return shown
  end,
  finish = finish,
}
