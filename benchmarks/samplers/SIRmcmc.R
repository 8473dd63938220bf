# Rscript SIRmcmc.R PEOPLE.csv SAMPLES.csv
# Writes the chain, and prints the package's version and the CPU seconds of the fit.

if (!requireNamespace("SIRmcmc", quietly = TRUE)) quit(status = 3)

paths <- commandArgs(trailingOnly = TRUE)
people <- read.csv(paths[1])
set.seed(1)
time <- system.time(
  fit <- SIRmcmc::household_transmission(
    people$onset, people$household,
    followup_time = max(people$last), iterations = 60000, index = 0, start_date = 1,
    plot_chain = FALSE
  )
)
write.csv(unclass(fit$chain), paths[2], row.names = FALSE)
cat("\n", format(packageVersion("SIRmcmc")), time[["user.self"]] + time[["sys.self"]], "\n")
