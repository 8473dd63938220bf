# Rscript hhdynamics.R PEOPLE.csv SAMPLES.csv
# Writes the posterior samples, and prints the package's version and the CPU seconds of the fit.

if (!requireNamespace("hhdynamics", quietly = TRUE)) quit(status = 3)

paths <- commandArgs(trailingOnly = TRUE)
people <- read.csv(paths[1])
set.seed(1)
time <- system.time(
  fit <- hhdynamics::household_dynamics(
    people,
    inf_factor = ~antiviral, sus_factor = ~ child + older_adult, estimate_SI = TRUE
  )
)
write.csv(fit$samples, paths[2], row.names = FALSE)
cat("\n", format(packageVersion("hhdynamics")), time[["user.self"]] + time[["sys.self"]], "\n")
