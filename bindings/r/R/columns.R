# Data frames in and out. src/rust/src/columns.rs is the other side.

as_utf8 <- function(text) {
  text <- as.character(text)
  # In the C locale R cannot translate what is not ASCII, and would spell out its bytes.
  is_unmarked <- Encoding(text) == "unknown" & is.na(iconv(text, "", "UTF-8"))
  text[is_unmarked] <- iconv(text[is_unmarked], "UTF-8", "UTF-8", sub = "byte")
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

as_source <- function(data) {
  if (is.character(data) && length(data) == 1 && !is.na(data)) {
    return(as_utf8(normalizePath(data, mustWork = FALSE)))
  }
  if (!is.data.frame(data)) {
    refuse(sprintf("the table must be a data frame or the path of a file, not a %s", class(data)[[1]]))
  }
  unname(Map(as_column, as_utf8(names(data)), as.list(data)))
}

as_column <- function(name, values) {
  label <- attr(values, "label", exact = TRUE)
  labels <- attr(values, "labels", exact = TRUE)
  labels <- labels[!is.na(labels)]
  c(
    list(name = name, label = as_utf8(if (is.character(label)) label[1])),
    list(codes = as_codes(labels), labels = as_utf8(names(labels))),
    as_cells(without_declared_missing(values))
  )
}

as_codes <- function(labels) {
  if (is.numeric(labels)) sprintf("%.15g", labels) else as_utf8(labels)
}

# SPSS files can declare values to be missing, and haven can leave them in place.
without_declared_missing <- function(values) {
  if (!inherits(values, "haven_labelled")) {
    return(values)
  }
  cells <- as.vector(unclass(values))
  range <- attr(values, "na_range", exact = TRUE)
  cells[cells %in% attr(values, "na_values", exact = TRUE)] <- NA
  cells[which(cells >= range[1] & cells <= range[2])] <- NA
  cells
}

as_cells <- function(values) {
  if (inherits(values, "Date")) {
    list(kind = "moments", values = as.numeric(values) * 86400)
  } else if (inherits(values, "POSIXt")) {
    list(kind = "moments", values = as.numeric(as.POSIXct(values)))
  } else if (!is.atomic(values) || NCOL(values) != 1) {
    list(kind = "unreadable")
  } else if (inherits(values, "difftime")) {
    list(kind = "numbers", values = as_days(values))
  } else if (inherits(values, "integer64")) {
    list(kind = "integer64", values = as.vector(unclass(values)))
  } else if (is.factor(values)) {
    as_words(as.character(values), "category")
  } else if (is.logical(values)) {
    as_words(tolower(values), "text")
  } else if (typeof(values) %in% c("integer", "double")) {
    list(kind = "numbers", values = as.vector(unclass(values)))
  } else {
    as_words(as.character(values), "text")
  }
}

as_days <- function(duration) {
  seconds <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)[[attr(duration, "units")]]
  as.vector(unclass(duration)) * seconds / 86400
}

as_words <- function(text, kind) {
  words <- unique(text[!is.na(text)])
  list(kind = kind, values = match(text, words), words = as_utf8(words))
}

# Decisions as a frame like the one that they are for. Rows count from 1, so that `data[decisions$row, ]` works.
as_decisions <- function(columns, data) {
  decisions <- list2DF(lapply(columns, as.vector))
  decisions$row <- decisions$row + 1L
  if (inherits(data, "tbl_df")) {
    class(decisions) <- c("tbl_df", "tbl", "data.frame")
  } else if (is.data.frame(data)) {
    row.names(decisions) <- attr(data, "row.names")[decisions$row]
  }
  decisions
}
