# The model that forecast::ets chooses for each monthly series of a CSV file with columns id,y.
# Usage: Rscript ets_aicc.R SERIES.csv RESULTS.csv
suppressMessages(library(forecast))
paths <- commandArgs(trailingOnly = TRUE)
data <- read.csv(paths[1])
cat("id,model,n,loglik,aicc,seconds\n", file = paths[2])
for (id in unique(data$id)) {
  y <- ts(data$y[data$id == id], frequency = 12)
  seconds <- system.time(fit <- ets(y), gcFirst = FALSE)[["user.self"]]
  row <- sprintf('%s,"%s",%d,%.6f,%.6f,%.3f\n', id, fit$method, length(y), fit$loglik, fit$aicc, seconds)
  cat(row, file = paths[2], append = TRUE)
}
