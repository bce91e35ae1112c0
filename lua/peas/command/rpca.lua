--- peas rpca FILE
local input = require "peas.command.input"
local model = require "peas.command.model"
local peas = require "peas"

return model.command {
  summary = "Split a matrix into a low-rank part and sparse errors (robust PCA).",
  file = "A matrix; cells may be missing. The answer is its low-rank part.",
  outputs = { sparse = "sparse" },
  configure = function(command)
    command:number("--weight", "The weight of the errors (1/sqrt of the longer side).")
    command:file("--sparse", "Write the sparse part to this file.")
  end,
  read = function(args)
    return input.read(args.file, args, { missing = true })
  end,
  solve = function(M, args, options)
    options.weight = args.weight
    return peas.models.robust_pca(M, options)
  end,
  shown = function(run)
    local low_rank = ("Low-rank part (robust PCA, rank %d)"):format(run.rank)
    return {
      { suffix = "matrix", X = run.low_rank, title = low_rank, colorbar = "value" },
      { suffix = "sparse", X = run.sparse, title = "Sparse part (robust PCA)", colorbar = "error" },
    }
  end,
  describe = function(run)
    return ("rank: %d, nonzero errors: %d"):format(run.rank, run.sparse:abs():greater(0):sum())
  end,
}
