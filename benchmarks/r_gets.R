# Runs R's gets on the searches that r_gets.py wrote, and prints one line for each:
# CPU seconds; whether gets searched at all; the selected columns; the rows with an impulse (both from 0).
suppressMessages(library(gets))
arguments <- commandArgs(trailingOnly = TRUE)
input <- file(arguments[1], "rb")
diagnostics <- arguments[2] == "True"
paths <- if (arguments[3] == "True") 1 else NULL
numbers <- function(count) readBin(input, "double", count)

read_search <- function() {
  header <- numbers(5)
  keep <- sprintf("x%d", numbers(header[3]))
  y <- numbers(header[1])
  X <- matrix(numbers(header[1] * header[2]), header[1], byrow = TRUE)
  colnames(X) <- sprintf("x%d", seq_len(ncol(X)) - 1)
  list(y = y, X = X, keep = keep, impulses = header[4] == 1, alpha = header[5])
}

run_search <- function(search) {
  X <- search$X
  if (search$impulses) {
    X <- isat(search$y, mc = FALSE, mxreg = X, iis = TRUE, sis = FALSE, t.pval = search$alpha,
              max.paths = paths, print.searchinfo = FALSE, plot = FALSE)$aux$mX
    if (all(colnames(search$X) %in% search$keep)) return(list(searched = TRUE, terms = colnames(X)))
  }
  general <- arx(search$y, mc = FALSE, mxreg = X, plot = FALSE)
  terms <- names(coef(general))
  settings <- list(general, t.pval = search$alpha, keep = which(terms %in% search$keep),
                   max.paths = paths, print.searchinfo = FALSE, plot = FALSE)
  if (!diagnostics) settings <- c(settings, list(ar.LjungB = NULL, arch.LjungB = NULL))
  specific <- do.call(getsm, settings)
  # gets does not search a general model that fails a diagnostic, so that model stands.
  if (is.null(specific$terminals.results)) return(list(searched = FALSE, terms = terms))
  list(searched = TRUE, terms = terms[specific$specific.spec])
}

quietly <- function(search) suppressMessages(suppressWarnings(run_search(search)))
suffixes <- function(terms, prefix) as.integer(sub(prefix, "", grep(prefix, terms, value = TRUE)))
cpu <- function() sum(proc.time()[1:2])

searches <- replicate(numbers(1), read_search(), simplify = FALSE)
# R loads and compiles functions at their first calls, which should not count against it.
for (warming in 1:2) quietly(searches[[1]])
for (search in searches) {
  start <- cpu()
  found <- quietly(search)
  cat(cpu() - start, ";", as.integer(found$searched), ";", suffixes(found$terms, "^x"), ";",
      suffixes(found$terms, "^iis") - 1, "\n")
}
