--- peas paper: the sweep of the script peas/paper.lua.
local arguments = require "peas.arguments"
local input = require "peas.command.input"
local sweeping = require "peas.command.sweeping"

--- Keeps the start in the folder, exactly, under a name that depends on its entries. That name is
--- a parameter of each case, so the cases of one start cannot pass for those of another.
---@param args table
---@return string path
local function store_start(args)
  local grid, store = require "peas.results.grid", require "peas.results.store"
  local start = arguments.finite_matrix(input.read(args.start, args), args.start)
  local columns = {}
  for j = 1, start.cols do
    local entries = {}
    for i = 1, start.rows do
      entries[i] = string.pack("<d", start:get(i, j))
    end
    columns[j] = grid.digest(table.concat(entries))
  end
  local folder = store.at(args.out)
  folder:create()
  local stem = grid.slug(args.start:match("([^/]-)%.?[^./]*$")):sub(1, 24)
  local path = folder:file(("start-%s-%s.npy"):format(stem, grid.digest(table.concat(columns))))
  start:write(path)
  return path
end

---@type peas.Subcommand
return {
  summary = "Run the paper's experiment: its figures, its traces and a table of iterations.",
  configure = function(command)
    command:option("--out", "The folder for the results.", "peas-paper"):argname("<dir>")
    command:mutex(
      command:integer("--seed", "Of the random starts (default: 1).", 0),
      command:file("--start", "Run every objective that fits this matrix.")
    )
    command:flag("--script", "Print the experiment's script, to read or to copy, and exit.")
    sweeping.configure(command)
    input.configure(command)
  end,
  run = function(args)
    local script = assert(package.searchpath("peas.paper", package.path))
    if args.script then
      io.write((require("peas.results.store").read(script)))
      return 0
    end
    return sweeping.run(script, args, tostring(args.seed or 1), args.start and store_start(args))
  end,
}
