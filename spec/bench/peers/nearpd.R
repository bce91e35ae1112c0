# Usage: nearpd.R G.csv. Prints the seconds of Matrix::nearPD, and half its squared distance to G.
G <- unname(as.matrix(read.csv(commandArgs(trailingOnly = TRUE)[1], header = FALSE)))
invisible(loadNamespace("Matrix"))
seconds <- system.time(fit <- Matrix::nearPD(G, corr = TRUE))[["elapsed"]]
cat(sprintf("%.17g %.17g\n", seconds, sum((as.matrix(fit$mat) - G)^2) / 2))
