--- peas latent FILE --alpha A --beta B
local covariance = require "peas.command.input.covariance"
local drawing = require "peas.command.drawing"
local graph = require "peas.command.graph"
local merged = require "peas.merged"
local model = require "peas.command.model"
local network = require "peas.models.network"
local peas = require "peas"

return model.command {
  summary = "Estimate a sparse network beside hidden factors (latent-variable graphical lasso).",
  aliases = "latent-glasso",
  file = "A covariance or correlation matrix; with --data, observations in rows.",
  inputs = { "alpha", "groups" },
  outputs = merged(graph.outputs, { sparse = "sparse", low_rank = "low_rank" }),
  configure = function(command)
    command:option("--alpha", "The penalty on edges: a number, or a file with a matrix."):count(1)
    command:number("--beta", "The penalty on the trace of the low-rank part."):count(1)
    command:file("--sparse", "Write the sparse part to this file.")
    command:file("--low-rank", "Write the low-rank part to this file.")
    covariance.configure_likelihood(command)
    graph.configure(command)
  end,
  read = function(args)
    graph.check_flags(args)
    local S = covariance.read(args.file, args).S
    graph.read_groups(args, S)
    return { S = S, alpha = graph.penalty(args.alpha, args, S) }
  end,
  solve = function(given, args, options)
    options.alpha, options.beta = given.alpha, args.beta
    return peas.models.latent_glasso(given.S, options)
  end,
  describe = function(run)
    local line = "variables: %d, edges: %d, hidden factors: %d"
    return line:format(run.x.rows, network.count(run.sparse), run.rank)
  end,
  shown = function(run, args)
    local of = " of the precision matrix"
      .. graph.setting("α", args.alpha)
      .. graph.setting("β", args.beta)
    return {
      drawing.precision("matrix", run.x, "Precision matrix with latent variables"),
      drawing.precision("sparse", run.sparse, "Sparse part" .. of),
      {
        suffix = "low-rank",
        X = run.low_rank,
        title = "Low-rank part" .. of,
        colorbar = "precision",
      },
    }
  end,
  finish = function(run, args, say)
    if args.network then
      local title = "Partial correlations given %d hidden factor%s"
      title = title:format(run.rank, run.rank == 1 and "" or "s")
      graph.draw(run.partial_correlation, args, { title = title }, say)
    end
  end,
}
