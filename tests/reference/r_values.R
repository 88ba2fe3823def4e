# Writes r_values.csv: what R gives for the series in sample_data/.
# From the project's root: Rscript tests/reference/r_values.R. It needs lmtest, tseries and forecast.

read <- function(name) read.csv(file.path("sample_data", paste0(name, ".csv")))
air <- ts(read("air_passengers")$passengers, frequency = 12)
lake <- read("lake_huron")$feet
lynx <- read("lynx")$trappings
nile <- read("nile")$volume
dax <- read("eu_returns")$DAX
growth <- as.data.frame(diff(log(as.matrix(read("us_macro")[-1]))))

rows <- list()
record <- function(case, call, values) {
  package <- sub("::.*", "", call)
  source <- sprintf("%s (%s %s)", call, package, packageVersion(package))
  rows[[length(rows) + 1]] <<- data.frame(case, source, value = signif(unname(values), 12))
}
# The statistics at each lag, and then their p-values.
tested <- function(lags, test) {
  found <- lapply(lags, test)
  c(sapply(found, `[[`, "statistic"), sapply(found, `[[`, "p.value"))
}
lags <- c(5, 10, 20)
box <- function(x, type = "Ljung", ...) tested(lags, function(m) Box.test(x, m, type, ...))
waves <- function(n, period, harmonics) {
  angles <- 2 * pi * outer(1:n, 1:harmonics) / period
  cbind(sin(angles), cos(angles))[, order(rep(1:harmonics, 2))]
}

record("box-pierce", "stats::Box.test", box(nile, "Box-Pierce"))
record("ljung-box", "stats::Box.test", box(dax))
record("mcleod-li", "stats::Box.test", box((dax - mean(dax))^2))
record("jarque-bera", "tseries::jarque.bera.test", tested(1, function(m) tseries::jarque.bera.test(nile)))

regression <- lm(realcons ~ realgdp + realinv, growth)
record("regression", "stats::lm", c(coef(regression), logLik(regression)))
record("breusch-godfrey", "lmtest::bgtest", tested(lags, function(m) lmtest::bgtest(regression, m)))
record("durbin-watson", "lmtest::dwtest", lmtest::dwtest(regression)$statistic)

past <- embed(log(lynx), 3)
record("ar breusch-godfrey", "lmtest::bgtest",
       tested(lags, function(m) lmtest::bgtest(past[, 1] ~ past[, -1], m)))
record("yule-walker", "stats::ar", ar(log(lynx), FALSE, 2)$ar)
record("burg", "stats::ar", ar(log(lynx), FALSE, 2, method = "burg")$ar)
vector <- ar.ols(growth, FALSE, 2, demean = FALSE, intercept = TRUE)
record("var", "stats::ar.ols", c(aperm(vector$ar, 3:1), vector$x.intercept))

exact <- function(...) arima(..., method = "ML", optim.control = list(reltol = 1e-12))
arma <- exact(lake, c(1, 0, 1))
record("arma", "stats::arima", c(coef(arma), arma$loglik))
record("arma ljung-box", "stats::Box.test", box(residuals(arma), fitdf = 2))
airline <- exact(diff(diff(log(air)), 12), c(0, 0, 1), c(0, 0, 1), include.mean = FALSE)
record("airline", "stats::arima", c(coef(airline), airline$loglik))
harmonic <- exact(diff(log(air)), c(1, 0, 0), xreg = waves(143, 12, 2))
record("fourier", "stats::arima", c(coef(harmonic), harmonic$loglik))
gaps <- exact(replace(lake, c(10, 11, 50), NA), c(2, 0, 0))
record("gaps", "stats::arima", c(coef(gaps), gaps$loglik))

cycle <- waves(114, 9.6, 1)
tight <- glm.control(1e-12, 100)
counts <- glm(lynx ~ cycle, poisson, control = tight)
record("poisson", "stats::glm", c(coef(counts), logLik(counts)))
spread <- MASS::glm.nb(lynx ~ cycle, control = tight)
record("negative-binomial", "MASS::glm.nb", c(coef(spread), 1 / spread$theta, logLik(spread)))

record("structural", "stats::StructTS", rev(StructTS(ts(nile), "level")$coef))
record("ets", "forecast::ets", coef(forecast::ets(nile, "ANN"))["alpha"])

write.csv(do.call(rbind, rows), "tests/reference/r_values.csv", row.names = FALSE, quote = FALSE)
