# Writes the data and the answers that the unit tests of src/stats compare with.
# Usage: Rscript tests/reference/stats.R > tests/reference/stats.txt
# Needs R with the packages car and survival.
suppressMessages({library(car); library(survival)})
set.seed(1)

# One line: a name, then numbers. A matrix is written row by row.
put <- function(name, x) {
  if (is.matrix(x) || is.data.frame(x)) x <- t(as.matrix(x))
  x <- as.numeric(x)
  cat(name, ": ", paste(ifelse(is.na(x), "NaN", sprintf("%.14g", x)), collapse = " "), "\n", sep = "")
}
put_for <- function(name, part, x) put(paste0(name, ".", part), x)
by_row <- function(width, ...) matrix(c(...), ncol = width, byrow = TRUE)
stack <- function(items, row) do.call(rbind, lapply(items, row))

# Distributions ---------------------------------------------------------------------------------

x <- by_row(3, 0.01, 1, 1, 2.5, 3, 10, 28, 3, 420, 300, 4, 420, 1e6, 2, 5, 0.9, 24, 47940,
            30, 12, 999940, 1.002, 5e5, 5e5, 0.999, 9e5, 1e5, 1.05, 1e5, 1e5, 0.2, 1, 1e6)
put("f_tail", cbind(x, pf(x[, 1], x[, 2], x[, 3], lower.tail = FALSE)))
x <- by_row(2, 0, 2, 1e-8, 1, 0.5, 1, 3.84, 1, 75, 3, 1200, 12, 990, 1000, 1500, 1000)
put("chi_square_tail", cbind(x, pchisq(x[, 1], x[, 2], lower.tail = FALSE)))
z <- c(-3, 0, 1.5, 8, 29, 31, 100)
log_tail <- pnorm(z, lower.tail = FALSE, log.p = TRUE)
put("normal_tail", cbind(z, log_tail, exp(dnorm(z, log = TRUE) - log_tail)))
x <- by_row(2, 0.05, 1, 0.05, 7, 0.001, 2, 0.5, 30, 1e-8, 420, 0.05, 1e6)
put("t_critical", cbind(x, qt(x[, 1] / 2, x[, 2], lower.tail = FALSE)))
p <- c(1e-12, 0.001, 0.3, 0.975)
put("normal_quantile", cbind(p, qnorm(p)))
x <- by_row(3, 3, 5, 3, 3, 420, 4.3, 5, 10, 0.7, 8, 56, 5, 20, 30, 6, 100, 2000, 5.5, 4, Inf, 3)
put("studentized_range", cbind(x, ptukey(x[, 3], x[, 1], x[, 2], lower.tail = FALSE),
                               qtukey(0.95, x[, 1], x[, 2])))

# Factorial designs -----------------------------------------------------------------------------

crossed <- function(sizes, replicates) {
  grid <- expand.grid(lapply(setNames(sizes, letters[seq_along(sizes)]), function(n) factor(1:n - 1)))
  data <- grid[rep(seq_len(nrow(grid)), replicates), ]
  level <- function(name) as.numeric(data[[name]])
  data$y <- round(5 + 0.4 * level("a") + 0.3 * level("a") * (level("b") == 2) + rnorm(nrow(data)), 3)
  data
}
factors_of <- function(data) names(Filter(is.factor, data))
put_factors <- function(name, data) {
  factors <- factors_of(data)
  put_for(name, "factors", length(factors))
  for (i in seq_along(factors)) put_for(name, paste0("factor", i - 1), as.numeric(data[[factors[i]]]) - 1)
}
term_number <- function(labels) as.numeric(chartr("abcd", "1234", gsub(":", "", labels)))

# Tukey-Kramer pairs from the means of the levels of a and their covariance.
kramer <- function(means, covariance, df) {
  k <- length(means)
  t(combn(k, 2, function(pair) {
    difference <- diff(means[pair])
    error <- sqrt(sum(c(1, -1) %o% c(1, -1) * covariance[pair, pair]) / 2)
    c(rev(pair) - 1, difference, difference + c(-1, 1) * qtukey(0.95, k, df) * error,
      ptukey(abs(difference) / error, k, df, lower.tail = FALSE))
  }))
}
# The model's average row over the cells, with a set to each of its levels.
level_rows <- function(fit, cells) {
  stack(levels(cells$a), function(level) {
    cells$a[] <- level
    colMeans(model.matrix(delete.response(terms(fit)), cells))
  })
}
with_intervals <- function(means, covariance, df) {
  margin <- qt(0.975, df) * sqrt(diag(covariance))
  cbind(means, means - margin, means + margin)
}

put_anova <- function(name, data, formula) {
  put_factors(name, data)
  put_for(name, "y", data$y)
  fit <- aov(formula, data)
  table <- suppressMessages(Anova(fit, type = 2))
  terms <- head(table, -1)
  sum_sq <- ifelse(terms$Df == 0, 0, terms$`Sum Sq`)
  eta <- ifelse(terms$Df == 0, NA, sum_sq / (sum_sq + deviance(fit)))
  rows <- cbind(term_number(rownames(terms)), terms$Df, sum_sq, terms$`F value`, terms$`Pr(>F)`, eta)
  put_for(name, "anova", c(t(rows), df.residual(fit), deviance(fit)))
  put_for(name, "residuals", head(residuals(fit), 8))
  fit
}
put_tukey_hsd <- function(name, fit) {
  pairs <- TukeyHSD(fit, "a")$a
  put_for(name, "pairs", cbind(stack(strsplit(rownames(pairs), "-"), as.numeric), pairs))
}
put_simple_effects <- function(name, fit, data) {
  cells <- unique(data[factors_of(data)])
  put_for(name, "simple", stack(levels(data$b), function(level) {
    rows <- level_rows(fit, cells[cells$b == level, ])
    test <- linearHypothesis(fit, diff(rows))
    c(test$Df[2], test$F[2], test$`Pr(>F)`[2])
  }))
}
put_levene <- function(name, data) {
  test <- leveneTest(data$y, interaction(data[factors_of(data)], drop = TRUE))
  put_for(name, "brown_forsythe", c(test$Df, test$`F value`[1], test$`Pr(>F)`[1]))
}

balanced <- crossed(c(3, 2, 2), 4)
fit <- put_anova("balanced", balanced, y ~ a * b * c)
put_tukey_hsd("balanced", fit)
put_simple_effects("balanced", fit, balanced)
put_levene("balanced", balanced)

unbalanced <- crossed(c(4, 3, 2), 3)[-c(1, 2, 7, 16, 25, 33, 47, 60, 71), ]
fit <- put_anova("unbalanced", unbalanced, y ~ a * b * c)
rows <- level_rows(fit, unique(unbalanced[1:3]))
means <- rows %*% coef(fit)
covariance <- rows %*% vcov(fit) %*% t(rows)
put("unbalanced.pairs", kramer(means, covariance, df.residual(fit)))
put("unbalanced.means", with_intervals(means, covariance, df.residual(fit)))
put_simple_effects("unbalanced", fit, unbalanced)
put_levene("unbalanced", unbalanced)

empty <- subset(crossed(c(3, 3, 2), 3)[-c(5, 30), ], !(a == 0 & b == 0) & !(a == 2 & b == 1 & c == 1))
fit <- put_anova("empty", empty, y ~ a * b * c)
blocks <- lm(y ~ 0 + a + b * c, empty)
put("empty.pairs", kramer(coef(blocks)[1:3], summary(blocks)$cov.unscaled * sigma(fit)^2, df.residual(fit)))
put_levene("empty", empty)

hollow <- subset(crossed(c(2, 2, 3), 2), !(a == 1 & b == 1))
fit <- put_anova("hollow", hollow, y ~ a * b * c)

single <- crossed(c(3, 3, 2, 3), 1)
put_tukey_hsd("single", put_anova("single", single, y ~ a * b * c * d - a:b:c:d))
fit <- put_anova("single_lost", single[-c(4, 40), ], y ~ a * b * c * d - a:b:c:d)

# Taguchi's L9 array, twice.
fraction <- subset(crossed(c(3, 3, 3, 3), 2), (as.numeric(a) + as.numeric(b) - as.numeric(c)) %% 3 == 0 &
                     (as.numeric(a) + 2 * as.numeric(b) - as.numeric(d)) %% 3 == 0)
put_tukey_hsd("fraction", put_anova("fraction", fraction, y ~ a + b + c + d))

# Censored regression ---------------------------------------------------------------------------

families <- c("lognormal", "weibull", "exponential")
regress <- function(terms, data, family = "lognormal") {
  survreg(reformulate(c("1", terms), "Surv(time, reached)"), data, dist = family,
          maxiter = 200, rel.tolerance = 1e-12)
}
censor <- function(data, budget, never = FALSE) {
  time <- ifelse(rep_len(never, nrow(data)), Inf, ceiling(exp(data$y)))
  transform(data, time = pmin(time, budget), reached = as.numeric(time <= budget))
}
ratio_test <- function(others, term, data) {
  small <- regress(others, data)
  large <- regress(c(others, term), data)
  c(large$df - small$df, 2 * (large$loglik[2] - small$loglik[2]))
}
put_censored <- function(name, data) {
  put_factors(name, data)
  put_for(name, "times", data[c("time", "reached")])
  labels <- attr(terms(reformulate(sprintf("(%s)^2", paste(factors_of(data), collapse = "+")))), "term.labels")
  parts <- strsplit(labels, ":")
  put_for(name, "tests", stack(seq_along(labels), function(i) {
    test <- ratio_test(labels[!sapply(parts, function(other) all(parts[[i]] %in% other))], labels[i], data)
    c(term_number(labels[i]), test, pchisq(test[2], test[1], lower.tail = FALSE))
  }))
  put_for(name, "families", stack(families, function(family) {
    fit <- regress(labels, data, family)
    c(fit$scale, fit$loglik[2], 2 * (fit$df - fit$loglik[2]))
  }))
  regress(labels, data)
}
effective_size <- function(data) 1 / (0.8 / nrow(data) + 0.2 / sum(data$reached))
put_level_means <- function(name, data, others) {
  fit <- regress(c("a", others), data)
  rows <- level_rows(fit, unique(data[factors_of(data)]))
  df <- effective_size(data) - ncol(rows)
  means <- rows %*% coef(fit)
  covariance <- rows %*% vcov(fit)[colnames(rows), colnames(rows)] %*% t(rows) * effective_size(data) / df
  put_for(name, "means", with_intervals(means, covariance, df))
  put_for(name, "pairs", kramer(means, covariance, df))
}

censored <- censor(crossed(c(3, 2, 2), 8), 450)
fit <- put_censored("censored", censored)
put_level_means("censored", censored, "b * c")
put("censored.simple", stack(split(censored, censored$b), function(slice) ratio_test("c", "a", slice)))

ragged <- crossed(c(3, 2, 2, 2), 4)[-c(2, 26, 50, 74, 5, 11, 40), ]
ragged <- censor(ragged, sample(c(400, 900, 2000), nrow(ragged), replace = TRUE))
fit <- put_censored("ragged", ragged)
put_level_means("ragged", ragged, "(b + c + d)^2")
put("ragged.residuals", head(cbind((log(ragged$time) - fit$linear.predictors) / fit$scale, ragged$reached), 12))

dead <- crossed(c(3, 2, 2), 6)
dead_level <- censor(dead, 800, dead$a == 0)
fit <- put_censored("dead_level", dead_level)
against_first <- function(level) {
  test <- survdiff(Surv(time, reached) ~ a + strata(b, c), subset(dead_level, a %in% c(0, level)))
  ptukey(sqrt(2 * test$chisq), 3, effective_size(dead_level) - 6, lower.tail = FALSE)
}
living <- regress(c("a", "b * c"), droplevels(subset(dead_level, a != 0)))
put("dead_level.pairs", c(against_first(1), against_first(2), coef(living)["a2"]))
fit <- put_censored("dead_pair", censor(dead, 800, dead$a == 0 & dead$b == 0))

# Samples of times ------------------------------------------------------------------------------

samples <- list(
  quick = Surv(c(3, 5, 5, 5, 8, 9, 12, 12, 15, 21, 22, 30, 34, 40, 40, 40),
               c(1, 1, 1, 0, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 0, 0)),
  slow = Surv(c(5, 12, 19, 25, 33, 40, 40, 40, 40, 40, 40, 40), c(1, 1, 0, 1, 1, rep(0, 7))),
  resting = Surv(c(2, 4, 7, 9, 15, 20), c(1, 1, 1, 1, 1, 0)),
  half = Surv(c(2, 4, 7, 20, 20, 20), c(1, 1, 1, 0, 0, 0)))
for (name in names(samples)) put_for(name, "times", unclass(samples[[name]]))
for (name in c("quick", "slow")) put_for(name, "fits", stack(families, function(family) {
  fit <- survreg(samples[[name]] ~ 1, dist = family, rel.tolerance = 1e-12)
  c(coef(fit), fit$scale, fit$loglik[2], AIC(fit))
}))
curve <- summary(survfit(samples$quick ~ 1))
put("kaplan_meier", cbind(curve$time, curve$n.risk, curve$n.event, curve$surv))
put("medians", sapply(samples[-2], function(sample) summary(survfit(sample ~ 1))$table["median"]))
# Tied successes are put one after another, ahead of a censoring at the same time.
time <- samples$quick[, 1]
reached <- samples$quick[, 2]
apart <- summary(survfit(Surv(time + seq_along(time) / 1000, reached) ~ 1))
put("censored_scores", cbind(qnorm(1 - (c(1, head(apart$surv, -1)) + apart$surv) / 2), floor(apart$time)))
test <- survdiff(c(samples$quick, samples$slow) ~ rep(1:2, c(16, 12)))
put("log_rank", c(test$chisq, pchisq(test$chisq, 1, lower.tail = FALSE), test$obs[1] - test$exp[1]))
for (copies in c(1, 40)) {
  resamples <- replicate(50000, {
    drawn <- sample(16, 16 * copies, replace = TRUE)
    sum(time[drawn]) / sum(reached[drawn])
  })
  put_for("running_time", copies, c(sum(time) / sum(reached), quantile(resamples, c(0.025, 0.975))))
}

# Other tests and summaries ---------------------------------------------------------------------

y <- unbalanced$y
put("descriptive", c(mean(y), sd(y), median(y), quantile(y, c(0.1, 1))))
put("kruskal_wallis", unlist(kruskal.test(floor(y), unbalanced$a)[c("statistic", "parameter", "p.value")]))

y <- balanced$y
shapiro <- function(x) unlist(shapiro.test(x)[c("statistic", "p.value")])
put("shapiro_wilk", stack(c(3, 4, 5, 6, 11, 12, 48), function(n) c(n, shapiro(y[1:n]))))
put("shapiro_wilk.roots", shapiro(sqrt(1:5000)))
for (n in c(6, 12)) put_for("normal_scores", n, data.frame(qqnorm(sort(y[1:n]), plot.it = FALSE)))
bins <- hist(y, breaks = floor(min(y)):ceiling(max(y)), right = FALSE, plot = FALSE)
put("histogram", cbind(head(bins$breaks, -1), bins$breaks[-1], bins$counts))

pairs <- list(
  exact = list(c(1, 4, 6, 9, 13), c(5, 8, 10, 14, 15, 17, 20)),
  largest_exact = list(1:49 + 30.5, 1:49),
  large = list(1:50 + 0.5, 11:20),
  tied = list(c(1, 2, 2, 3, 5, 5), c(2, 5, 5, 6, 7)),
  infinite = list(c(-Inf, 1, 3, 4, Inf), c(2, 6, Inf, Inf, Inf, Inf)))
for (case in names(pairs)) {
  name <- paste0("mann_whitney.", case)
  first <- pairs[[case]][[1]]
  second <- pairs[[case]][[2]]
  put_for(name, "first", first)
  put_for(name, "second", second)
  test <- suppressWarnings(wilcox.test(first, second))
  put(name, c(test$statistic, test$p.value, mean(outer(first, second, ">") + outer(first, second, "==") / 2)))
}

blocks <- by_row(4, 1, 2, 3, 4, 2, 2, 5, 9, 3, 1, 4, 4, 7, 7, 7, 7, 0, 5, 3, Inf, 1, 3, 2, 8)
put("friedman.blocks", blocks)
put("friedman", unlist(friedman.test(blocks)[c("statistic", "parameter", "p.value")]))
put("friedman.mean_ranks", rowMeans(apply(blocks, 1, rank)))

p <- c(0.04, 0.001, 0.6, 0.012, 0.012, 0.7, 0.011)
put("holm.raw", p)
put("holm", p.adjust(p, "holm"))

x <- by_row(4, 3, 8, 7, 8, 0, 8, 8, 8, 4, 8, 4, 8, 1, 5, 30, 41, 100, 100, 2, 100, 40000, 1e5, 41000, 1e5)
put("fisher", cbind(x, apply(x, 1, function(r) {
  fisher.test(by_row(2, r[1], r[2] - r[1], r[3], r[4] - r[3]), conf.int = FALSE)$p.value
})))
x <- by_row(3, 0, 8, 0.05, 3, 8, 0.05, 8, 8, 0.05, 1, 1, 0.1, 417, 1000, 0.01)
put("wilson", cbind(x, t(apply(x, 1, function(r) {
  suppressWarnings(prop.test(r[1], r[2], conf.level = 1 - r[3], correct = FALSE))$conf.int
}))))
x <- by_row(3, 0.1, 0.05, 0.8, 0.2, 0.05, 0.8, 0.78, 0.05, 0.8, 1.5, 0.01, 0.9, 3, 0.05, 0.8, 25, 0.05, 0.8)
put("power", cbind(x, apply(x, 1, function(r) {
  ceiling(power.t.test(delta = log(2), sd = r[1], sig.level = r[2], power = r[3], tol = 1e-9)$n)
})))
