# Makes a synthetic industry and estimates it with systemfit. Run from this folder: Rscript make.R
# The stored files came from the versions that estimates.csv names.
suppressPackageStartupMessages(library(systemfit))
set.seed(1987)

inputs <- c("capital", "energy", "labour", "materials")
years <- 1981:2020
base <- which(years == 2012)
n <- length(inputs)
b <- matrix(c(0.05, -0.01, 0.08, 0.03,
              -0.01, 0.02, 0.02, 0.03,
              0.08, 0.02, 0.10, 0.11,
              0.03, 0.03, 0.11, 0.31), n)

walk <- function(drift, sd) exp(cumsum(rnorm(length(years), drift, sd)))
price <- mapply(walk, c(0.01, 0.03, 0.04, 0.02), c(0.06, 0.12, 0.03, 0.04))
output <- 50 * walk(0.02, 0.03)
noise <- 0.02 * (matrix(rnorm(length(price)), ncol = n) + rnorm(length(years)))
quantity <- (sqrt(price) %*% b / sqrt(price)) * output * exp(noise)
value <- price * quantity
output_value <- 1.05 * rowSums(value)

write.csv(
  data.frame(industry = "r", period = years, item = rep(c(inputs, "output"), each = length(years)),
             quantity = c(quantity, output), value = c(value, output_value)),
  "accounts.csv", row.names = FALSE, quote = FALSE)

# Prices of 1 in the base year, and quantities in its values.
p <- sweep(price, 2, price[base, ], "/")
a <- (value / p) / (output_value[base] * output / output[base])
data <- data.frame(row.names = years)
equations <- list()
for (i in 1:n) {
  data[[paste0("a", i)]] <- a[, i]
  for (j in 1:n) data[[paste0("z", i, j)]] <- sqrt(p[, j] / p[, i])
  equations[[inputs[i]]] <- reformulate(paste0("z", i, 1:n), paste0("a", i), intercept = FALSE)
}
symmetry <- apply(combn(n, 2), 2, function(k)
  sprintf("%s_z%d%d - %s_z%d%d = 0", inputs[k[1]], k[1], k[2], inputs[k[2]], k[2], k[1]))

fit <- function(weighting, ...) {
  result <- systemfit(equations, "SUR", data = data, restrict.matrix = symmetry, ...)
  data.frame(weighting, input = rep(inputs, each = n), term = inputs, estimate = coef(result),
             std_error = sqrt(diag(vcov(result))),
             made_with = paste("R", getRversion(), "systemfit", packageVersion("systemfit")))
}
write.csv(
  rbind(fit("separate", residCovRestricted = FALSE), fit("restricted"),
        fit("iterated", maxiter = 2000, tol = 1e-12)),
  "estimates.csv", row.names = FALSE, quote = FALSE)
