"""Install the app away from the checkout, and open every page of it in a browser.

`python -m scripts.try_installed` tries a built wheel; add `git` to try the committed head instead.
"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from benchmarks import harness
from sinkui.features import PAGES


def _uv(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], check=True)


def _build_wheel(folder: Path) -> Path:
    _uv("build", "--python", sys.executable, "--out-dir", folder, harness.ROOT)
    wheel = next(folder.glob("*.whl"))
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    stray = {top for top in tops if not top.endswith(".dist-info")} - {"sinkcore", "sinkui"}
    assert not stray, f"The wheel has top-level entries it should not: {stray}"
    return wheel


def main(from_git: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = f"git+{harness.ROOT.as_uri()}" if from_git else _build_wheel(folder)
        _uv("venv", "--python", sys.executable, folder / "env")
        programs = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        _uv("pip", "install", "--python", folder / "env", source)
        with (
            harness.serve([str(programs / "sinkhorn-lab")], folder) as server,
            harness.chromium() as browser,
        ):
            page = browser.new_page(color_scheme="dark")
            page.set_default_timeout(1000 * harness.HUNG_SECONDS)
            for path in reversed(PAGES):  # so that the very first request is a deep link
                page.goto(f"{server.url}/{path.removeprefix('home')}")
                page.wait_for_selector(f"{harness.PLAYER}[data-iteration]")
                page.get_by_role("link", name="Playground").first.wait_for()
            background = page.locator(".stApp").evaluate("e => getComputedStyle(e).backgroundColor")
            assert background == "rgb(16, 20, 27)", f"The theme is missing: {background}"
    print(f"Installed from {'git' if from_git else 'a wheel'}: all {len(PAGES)} pages play.")


if __name__ == "__main__":
    main("git" in sys.argv[1:])
