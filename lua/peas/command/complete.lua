--- peas complete FILE --mu M
local model = require "peas.command.model"
local peas = require "peas"

return model.command {
  summary = "Fill in the missing cells of a matrix with a low-rank estimate.",
  file = "A matrix with missing cells (empty, NA or NaN).",
  missing = true,
  configure = function(command)
    command:option("--mu", "The weight of the nuclear norm."):count(1):convert(model.number "--mu")
  end,
  solve = function(M, args, options)
    options.mu = args.mu
    return peas.models.complete(M, options)
  end,
  describe = function(run)
    return ("rank: %d"):format(run.rank)
  end,
}
