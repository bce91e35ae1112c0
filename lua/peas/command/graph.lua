--- The flags and the outputs of the commands whose answer is a network.
local input = require "peas.command.input"
local merged = require "peas.merged"
local model = require "peas.command.model"
local peas = require "peas"
local square = require "peas.command.input.square"

local graph = {}

--- Adds the flags that write and draw the network.
---@param command table
function graph.configure(command)
  local about_network = "Draw the graph to this .svg, .png or .pdf file, and to a .dot file."
  command:group(
    "The network",
    command:file("--edges", "Write the edges to this .csv or .tsv file, the strongest first."),
    command:file("--partial-correlation --partial", "Write the partial correlations to this file."),
    command:file("--covariance", "Write the fitted covariance to this file."),
    command:file("--network", about_network),
    command:file(
      "--groups",
      "Colour the nodes by this file, with a variable and its group on each line."
    ),
    command:number(
      "--threshold",
      "Draw only the edges whose partial correlation is larger in size."
    )
  )
end

--- By flag, the fields of the run that these flags write.
graph.outputs =
  { edges = "edges", partial_correlation = "partial_correlation", covariance = "covariance" }

--- Fails before the solve if the network could not be written or drawn.
---@param args table
function graph.check_flags(args)
  local function extension(path)
    return path:lower():match("%.(%w+)$")
  end
  for _, flag in ipairs { "edges", "path" } do
    if args[flag] and (extension(args[flag]) == "npy" or extension(args[flag]) == "mtx") then
      error(("--%s writes a table with names, and needs a .csv file"):format(flag), 0)
    end
  end
  if args.threshold and args.threshold < 0 then
    error(("--threshold must be at least 0, got %g"):format(args.threshold), 0)
  elseif args.groups and not args.network then
    error("--groups colours the picture of --network, so give that too", 0)
  elseif args.network then
    if not ({ svg = true, png = true, pdf = true, dot = true })[extension(args.network)] then
      local message = "--network needs a file that ends in .svg, .png, .pdf or .dot, got '%s'"
      error(message:format(args.network), 0)
    end
    model.check_folder(args.network)
  end
end

--- The value of a flag that is a number, or a file with a matrix that goes with S.
---@param word string
---@param args table
---@param S peas.Matrix
---@return number|peas.Matrix
function graph.penalty(word, args, S)
  return tonumber(word) or square.read(word, args, S)
end

--- A penalty as a title shows it.
---@param symbol string
---@param value string|number|nil a number, or the name of a file
---@return string
function graph.setting(symbol, value)
  return tonumber(value) and (", %s = %.3g"):format(symbol, tonumber(value)) or ""
end

--- Reads the file of --groups, before the time goes into the solve, and keeps the group of each
--- variable with the arguments.
---@param args table
---@param S peas.Matrix
function graph.read_groups(args, S)
  if args.groups then
    local find = input.finder((S.names or {}).cols, S.rows)
    local list = input.pairs(args.groups, args, { row = find, col = function() end })
    args.node_groups = {}
    for k, name in ipairs(list.rows) do
      if find(name) then
        args.node_groups[find(name)] = list.cols[k]
      end
    end
  end
end

--- Draws a network, and says which files that made.
---@param P peas.Matrix partial correlations
---@param args table
---@param options peas.NetworkOptions beyond those of the flags
---@param say fun(line: string)
function graph.draw(P, args, options, say)
  options =
    merged({ file = args.network, threshold = args.threshold, groups = args.node_groups }, options)
  local drawn, dot_file = peas.plot.network(P, options)
  if drawn and dot_file ~= options.file then
    say("drew " .. options.file)
  end
  if dot_file then
    say("wrote " .. dot_file)
  end
end

return graph
