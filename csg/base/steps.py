"""Recursion without the call stack, for trees that are thousands of nodes deep."""

from collections.abc import Generator
from typing import Any, TypeVar

_Result = TypeVar("_Result")
Steps = Generator[Any, Any, _Result]


def run(steps: Steps[_Result]) -> _Result:
    """Drive a generator that yields generators in place of calls, so that depth costs no stack."""
    stack, result = [steps], None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            result = stop.value
    return result  # type: ignore[return-value]
