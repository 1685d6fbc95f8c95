import sys
import warnings
from types import FrameType


class HeSpmvError(Exception):
    """Any failure or refusal. Branch on `code`, such as "OUT_OF_RANGE", never on the message."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class HeSpmvWarning(UserWarning):
    """Input that is accepted, but may not mean what it is taken for."""


HeSpmvError.__module__ = HeSpmvWarning.__module__ = "he_spmv"


def bad_input(place: str, fault: str) -> HeSpmvError:
    return HeSpmvError("BAD_INPUT", f"{place}: {fault}")


def warn(message: str) -> None:
    """Warns in the name of the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("he_spmv."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, HeSpmvWarning, stacklevel=level)
