--- peas report DIR
local sweeping = require "peas.command.sweeping"

local ROLES = {
  { "figure", "A figure for each value of this key." },
  { "panel", "A panel for each value of this key." },
  { "color", "A curve for each value of this key." },
  { "over", "The median and the band over this key." },
}

---@type peas.Subcommand
return {
  summary = "Write the summary, the figures and the report of a sweep's folder.",
  configure = function(command)
    command:argument("dir", "The folder of a sweep, finished or not.")
    for _, role in ipairs(ROLES) do
      command:option("--" .. role[1], role[2] .. " May be repeated."):argname("<key>"):count("*")
    end
    command:option("--y", "The column of the traces to draw."):argname("<column>")
  end,
  run = function(args)
    local choices = { y = args.y }
    for _, role in ipairs(ROLES) do
      choices[role[1]] = args[role[1]][1] and args[role[1]]
    end
    local results = require("peas.report").write(args.dir, choices)
    sweeping.announce(results)
    return args.y and not results.layout.x and 1 or 0
  end,
}
