"""Where the entry point, pages and assets are: in the checkout, or bundled in the wheel."""

from importlib.util import find_spec
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent
ASSETS = ROOT / "assets"
EXERCISES = ROOT / "docs" / "exercises"
COURSE_VARIABLE = "SINKHORN_LAB_COURSE"  # the folder of a teacher's lessons; `--course` sets it


def plotly_js() -> Path:
    """Plotly's script inside the plotly package, since lecture halls lose their network."""
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
