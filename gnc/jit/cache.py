"""Where compiled code is kept.

numba notices edits to a kernel's own file only, so each folder is named after its callees' too.
"""

import hashlib
import os
import re
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba

_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from ((?:gnc|ground|hil)[\w.]*) import (?:\(([^)]*)\)|(.*))", re.M)


@cache
def cache_folder() -> Path | None:
    """The first usable folder of: $SAILGNC_CACHE, the user's cache, a private temporary one.

    All three packages keep their caches here. It is not platformdirs' folder, because a board is
    installed without that library, and keeps its flight table at the documented path.
    """
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    user = os.getuid() if hasattr(os, "getuid") else 0
    candidates = [Path(user_cache, "sailgnc")]
    with suppress(OSError):  # on a full disk no temporary folder is usable
        candidates.append(Path(tempfile.gettempdir(), f"sailgnc-{user}"))
    if chosen := os.environ.get("SAILGNC_CACHE"):
        candidates.insert(0, Path(chosen).absolute())
    for folder in candidates:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so someone else's folder will not do.
            if folder.stat().st_uid == user and os.access(folder, os.W_OK):
                return folder
        except OSError:
            continue
    return None


def kernel_folder(modules: frozenset[str]) -> Path | None:
    """For what is made from these modules."""
    folder = cache_folder()
    return folder and folder / "kernels" / source_digest(modules)


@cache
def source_digest(modules: frozenset[str]) -> str:
    """Of these modules and of all they import from the project, at any depth."""
    sources: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in sources:
            sources[module], imported = _read_module(module)
            pending += imported
    return digest(repr((numba.__version__, sys.version, sorted(sources.items()))))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _read_module(module: str) -> tuple[str, list[str]]:
    """Its digest, and the names of what it imports."""
    stem = _ROOT.joinpath(*module.split("."))
    elsewhere = Path(getattr(sys.modules.get(module), "__file__", None) or "")  # a user's kernel
    for path in (stem.with_suffix(".py"), stem / "__init__.py", elsewhere):
        if path.is_file():
            source = path.read_text(encoding="utf-8")
            imported = []
            for package, wrapped, inline in _OWN_IMPORT.findall(source):
                names = re.findall(r"\b[a-z_]\w*", wrapped or inline)
                imported += [package, *(f"{package}.{name}" for name in names)]
            return digest(source), imported
    return "", []
