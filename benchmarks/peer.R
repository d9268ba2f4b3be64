# Usage: Rscript peer.R PACKAGE [FILE]. Without a file, print the package's version. With a file of
# rectangles (L, R], print the seconds that one fit takes and its log-likelihood.
arguments <- commandArgs(trailingOnly = TRUE)
package <- arguments[1]
invisible(loadNamespace(package))
if (length(arguments) == 1) {
  cat(packageDescription(package)$Version)
  quit()
}

ends <- as.matrix(read.csv(arguments[2], header = FALSE))
ends[is.infinite(ends)] <- 1e6 * sign(ends[is.infinite(ends)])
closed <- cbind(ends[, 1] == ends[, 2], 1, ends[, 3] == ends[, 4], 1)  # Exact values are closed.
fit_once <- function() {
  if (package == "icenReg") icenReg:::ICNPMLE(ends, B = closed) else MLEcens::computeMLE(ends, B = closed)
}
seconds <- system.time(fit <- fit_once())[["elapsed"]]
if (seconds < 10) seconds <- median(c(seconds, replicate(2, system.time(fit_once())[["elapsed"]])))
cat("\n", seconds, format(fit$llh, digits = 15))
