# A baseline: simulate, refit and score in a loop over base R's arima. Prints seconds a replicate.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
y <- data[[ncol(data)]]
airline <- arguments[2] == "airline"
replicates <- as.integer(arguments[3])

if (airline) y <- diff(diff(log(y), 12))
fit_model <- function(x) {
  if (airline) {
    arima(x, c(0, 0, 1), list(order = c(0, 0, 1), period = 12), include.mean = FALSE)
  } else {
    arima(x, c(1, 0, 1))
  }
}
mahdi_mcleod <- function(e) {
  r <- acf(e, 30, plot = FALSE)$acf[, 1, 1]
  sapply(seq(5, 30, 5), function(m) -3 * length(e) / (2 * m + 1) * log(det(toeplitz(r[1:(m + 1)]))))
}

fit <- fit_model(y)
model <- list(ar = fit$model$phi, ma = fit$model$theta)
set.seed(1)
seconds <- system.time(for (i in seq_len(replicates)) {
  mahdi_mcleod(residuals(fit_model(arima.sim(model, length(y), sd = sqrt(fit$sigma2)))))
})[["elapsed"]]
cat(seconds / replicates)
