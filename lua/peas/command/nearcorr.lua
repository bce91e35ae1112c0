--- peas nearcorr FILE
local input = require "peas.command.input"
local model = require "peas.command.model"
local peas = require "peas"

return model.command {
  summary = "Find the nearest correlation matrix.",
  file = "A symmetric matrix.",
  configure = function(command)
    command
      :option("--fixed", "A file with 1 for each entry that must stay, and 0 for the others.")
      :argname("<file>")
    command
      :option("--min-eigenvalue", "The least eigenvalue of the answer (0).")
      :convert(model.number "--min-eigenvalue")
  end,
  solve = function(G, args, options)
    options.fixed, options.min_eigenvalue =
      args.fixed and input.read(args.fixed, args), args.min_eigenvalue
    return peas.models.nearest_correlation(G, options)
  end,
  describe = function(run)
    return ("distance: %.10g"):format(run.distance)
  end,
}
