"""Remembering which of numba's templates types a call. It uses private API.

numba tries them all afresh for each `+` or index, in each sweep of type inference and again in
lowering, and words an error for each that does not fit.
"""

from typing import Any

from numba.core.targetconfig import ConfigStack
from numba.core.types.functions import BaseFunction

_resolve: Any = BaseFunction.get_call_type
_resolved: dict[tuple[Any, ...], tuple[Any, Any]] = {}


def _resolve_once(function: Any, context: Any, kinds: Any, keywords: dict[str, Any]) -> Any:
    flags = ConfigStack.top_or_none()
    if keywords or flags is None or flags.nrt:  # not in a kernel
        return _resolve(function, context, kinds, keywords)
    key = function, *kinds
    if key not in _resolved:
        signature = _resolve(function, context, kinds, keywords)
        _resolved[key] = signature, function._impl_keys[signature.args]
    signature, function._impl_keys[signature.args] = _resolved[key]
    return signature


def remember_resolutions() -> None:
    BaseFunction.get_call_type = _resolve_once  # type: ignore[method-assign, assignment]
