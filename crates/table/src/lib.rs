//! Reads files and polars DataFrames into Benefair cohorts
