"""The player's JavaScript as one module, so that it needs one request and fits in one file.

There is no build step: `bundle` follows the imports at run time. It knows only
`import { names } from "./file.js";`, `import "./file.js";` and `export` before a declaration.

A script with no imports or exports of its own has them in the .d.ts file beside it. Every script
in a feature's `web/` is included, and adds its views and editors to the player's tables.
"""

import re
from pathlib import Path

from sinkui.common import paths

WEB = paths.PACKAGE / "live" / "web"
_OF_FEATURES = sorted(paths.PACKAGE.glob("features/*/web/*"), key=lambda path: path.name)
# Later rules win, so the features' come last.
_STYLES = [
    WEB / name for name in ("player.css", "controls.css", "save.css", "map/map.css", "brief.css")
]
_STYLES += [path for path in _OF_FEATURES if path.suffix == ".css"]
CSS = "\n".join(path.read_text(encoding="utf-8") for path in _STYLES)

_IMPORT = re.compile(r'^import (?:(\{[^}]*\}) from )?"(\.[^"]+)";$', re.MULTILINE)
_JSDOC = re.compile(r"^ */\*\*.*?\*/", re.MULTILINE | re.DOTALL)  # a fifth of the download
_EXPORT = re.compile(
    r"^export (?:declare )?((?:async )?(?:class|function|const) (\w+))", re.MULTILINE
)


def bundle(entry: Path, *, as_module: bool = True) -> str:
    """One module with the exports of `entry`. Each file keeps a scope of its own.

    If not `as_module`, it is a plain script, which a page on disk may load, and the exports are
    global constants.
    """
    modules: dict[Path, str] = {}
    for path in (path for path in _OF_FEATURES if path.suffix == ".js"):
        _add(path, modules, ())
    last = _add(entry.resolve(), modules, ())
    kind = "export" if as_module else '"use strict";'
    start = f"{kind} const {_exports(entry)} = (() => {{"
    return "\n".join([start, *modules.values(), f"return {last};", "})();"])


def _add(path: Path, modules: dict[Path, str], importers: tuple[Path, ...]) -> str:
    """Add a file after those that it imports. Returns the constant that holds its exports."""
    if path in importers:
        raise ValueError(f"{path.name} imports itself, through {importers[-1].name}.")
    if path not in modules:
        imports = []
        for names, source in _IMPORT.findall(_interface(path)):
            module = _add((path.parent / source).resolve(), modules, (*importers, path))
            imports += [f"const {names} = {module};"] if names else []
        code = _JSDOC.sub("", path.read_text(encoding="utf-8"))
        body = _EXPORT.sub(r"\1", _IMPORT.sub("", code))
        lines = [f"const {_constant(path)} = (() => {{", *imports, body]
        modules[path] = "\n".join([*lines, f"return {_exports(path)};", "})();"])
    return _constant(path)


def _interface(path: Path) -> str:
    declarations = path.with_suffix(".d.ts")
    return (declarations if declarations.exists() else path).read_text(encoding="utf-8")


def _exports(path: Path) -> str:
    return f"{{ {', '.join(name for _, name in _EXPORT.findall(_interface(path)))} }}"


def _constant(path: Path) -> str:
    return re.sub(r"\W", "_", f"{path.parent.parent.name}_{path.parent.name}_{path.name}")
