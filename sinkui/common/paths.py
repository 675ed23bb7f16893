"""Where the entry point, pages and assets are: in the checkout, or bundled in the wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent
ASSETS = ROOT / "assets"
EXERCISES = ROOT / "docs" / "exercises"
COURSE_VARIABLE = "SINKHORN_LAB_COURSE"  # the folder of a teacher's lessons; `--course` sets it
