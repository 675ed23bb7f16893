"""Where the rows are too few for what is asked of them."""

from sinkcore.quantiles.design import ROWS_PER_COLUMN, Design


def few_rows(design: Design) -> str | None:
    """A warning, if the table is short for its number of coefficients."""
    rows, size = len(design.y), 1 + design.x.shape[1]
    if rows >= ROWS_PER_COLUMN * (1 + size):
        return None
    fitted = "a quantile" if size == 1 else f"{size} coefficients"
    words = f"{rows} rows are few for {fitted}, so the results are rough, above all in the tails."
    if design.weights.whole and not design.weights.even:
        words += " Weights add no evidence: if they are counts, repeat each row that often."
    return words
