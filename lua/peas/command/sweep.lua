--- peas sweep SCRIPT --out DIR
local sweeping = require "peas.command.sweeping"

---@type peas.Subcommand
return {
  summary = "Run the grid of cases that a Lua script describes, and write a report.",
  configure = function(command)
    command:argument("script", "A Lua file that returns peas.sweep { ... }.")
    command:option("--out", "The folder for the results."):argname("<dir>"):count(1)
    sweeping.configure(command)
  end,
  run = function(args)
    return sweeping.run(args.script, args)
  end,
}
