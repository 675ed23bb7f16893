"""The Quantiles page: vector quantile regression on a table."""
