"""Our tables over ε, with the paper's numbers beside them."""

from typing import Any

import pandas as pd

from sinkui.common import text


def over_eps(ours: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for eps, (_, own), (_, paper) in zip(
        ours.index, ours.iterrows(), printed.iterrows(), strict=True
    ):
        row: dict[str, Any] = {"ε": text.number(eps)}
        for name in [name for name in ("top-1", "top-5") if name in printed]:
            row[f"{name.title()} %"] = f"{own[name]:.1f} ({paper[name]:.1f})"
        for name, label in ("sinkhorn", "Sinkhorn"), ("acc-sinkhorn", "Acc-Sinkhorn"):
            over = "" if own[f"{name} converged"] else "over "
            count, seconds = f"{name} iterations", f"{name} seconds"
            row[f"{label}, iterations"] = f"{over}{own[count]:,.0f} ({paper[count]:,.0f})"
            row[f"{label}, seconds"] = f"{over}{own[seconds]:.3f} ({paper[seconds]:.3f})"
        ratios = [r["sinkhorn iterations"] / r["acc-sinkhorn iterations"] for r in (own, paper)]
        row["Fewer iterations"] = "{:.1f}× ({:.1f}×)".format(*ratios)
        rows.append(row)
    return pd.DataFrame(rows)


CAPTION = (
    "Ours, computed here, and in brackets the paper's (Xu and Chen, arXiv:2605.30267, Table {}; "
    "MATLAB on an Apple M4). We count the first sweep as an iteration."
)
