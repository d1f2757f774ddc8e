"""One limit on how deeply any file may nest, so that nothing after it can run out of stack."""

import json
import re
from pathlib import Path
from typing import Any

from ground.errors import InputError

MAX_DEPTH = 32
TOO_DEEP = f"nested too deeply. The limit is {MAX_DEPTH} levels."

# Strings and comments, which are passed over even if not closed; then the marks that count.
_TOML_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'''
    r"""|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+|([\[\]{}.,=\n])""",
    re.DOTALL,
)


def is_too_deep(value: Any, depth: int = 0) -> bool:
    """Of tables and lists, where `value` is `depth` levels down already."""
    level = [value]
    for _ in range(depth, MAX_DEPTH + 1):
        level = [each for each in level if isinstance(each, dict | list | tuple)]
        if not level:
            return False
        level = [x for each in level for x in (each.values() if isinstance(each, dict) else each)]
    return True


def require_shallow_toml(text: str, path: Path) -> None:
    """Before parsing: tomllib's memory grows as the square of a key's count of dots."""
    brackets = dots = 0
    for token in _TOML_TOKEN.finditer(text):
        if mark := token[1]:
            brackets += (mark in "[{") - (mark in "]}")
            dots = dots + 1 if mark == "." else 0
            if max(brackets, dots) > MAX_DEPTH:
                line = text.count("\n", 0, token.start()) + 1
                raise InputError(f"{path}, line {line}: this is {TOO_DEEP}")


def parse_json(text: str, path: Path, remedy: str = "") -> Any:
    try:
        if not is_too_deep(value := json.loads(text)):
            return value
    except RecursionError:
        pass
    except ValueError as error:
        raise InputError(f"{path}: this is not valid JSON: {error}. {remedy}".rstrip()) from None
    raise InputError(f"{path}: the JSON is {TOO_DEEP}")
