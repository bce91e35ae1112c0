# Usage: glasso.R S.csv alpha. Prints the seconds of glasso at its default threshold, and its objective.
words <- commandArgs(trailingOnly = TRUE)
S <- as.matrix(read.csv(words[1], header = FALSE))
alpha <- as.numeric(words[2])
seconds <- system.time(fit <- glasso::glasso(S, alpha, penalize.diagonal = FALSE))[["elapsed"]]
X <- (fit$wi + t(fit$wi)) / 2
value <- -determinant(X)$modulus + sum(S * X) + alpha * (sum(abs(X)) - sum(diag(X)))
cat(sprintf("%.17g %.17g\n", seconds, value))
