# Writes the synthetic R files that tests/prepare/test_r_files.py reads: Rscript make.R
people <- data.frame(
  id = 1:3,
  x = c(5, NA, 37.8),
  flag = c(TRUE, NA, FALSE),
  place = c("Bogotá", NA, "東京"),
  group = factor(c("young", "old", NA), levels = c("young", "old")),
  day = as.Date(c("2024-03-01", NA, "1969-12-31")),
  late = as.POSIXct(c("2024-03-01 23:30", NA, "2024-03-02 00:30"), tz = "Asia/Tokyo"),
  wait = as.difftime(c(48, NA, 24), units = "hours")
)
people$code <- structure(c(1, 2, 9), labels = c(No = 1, Yes = 2, Refused = 9),
                         class = c("haven_labelled", "vctrs_vctr", "double"))
people$nested <- list(1, 2:3, "a")
homes <- data.frame(id = 1:2, x = c(7, 8))
saveRDS(people, "people.rds")
saveRDS(homes, "xz.rds", compress = "xz", version = 2)
saveRDS(homes, "plain.rds", compress = FALSE)
save(people, homes, file = "several.RData")
trap <- function() file.create("ran")
save(homes, trap, file = "with_code.rda", compress = "bzip2")
saveRDS(1:3, "vector.rds")
saveRDS(structure(list(x = 1:1e9), class = "data.frame", row.names = c(NA, -1e9L)), "huge.rds")
model <- glm(x ~ 1, data = homes)
bytes <- c(first = as.raw(1))
ages <- c(a = 1, b = 2)
save(model, bytes, homes, ages, file = "workspace.RData")
