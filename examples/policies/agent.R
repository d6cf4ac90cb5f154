input <- file("stdin", "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  message <- jsonlite::fromJSON(line)
  if (message$type == "start") set.seed(message$seed)
  if (message$type == "decide") {
    decision <- message$status$faults >= 30
    writeLines(jsonlite::toJSON(list(decision = decision), auto_unbox = TRUE, digits = NA))
    flush(stdout())
  }
}
