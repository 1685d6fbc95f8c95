"""One line of progress on standard error, where that is a terminal or a notebook."""

import os
import sys
import threading
import time

from ._options import Progress

PHASES = {
    "encrypt_matrix": "encrypting the matrix",
    "encrypt_vector": "encrypting the vector",
    "evaluate": "multiplying",
    "decrypt": "decrypting",
}

# Work shorter than this shows nothing.
QUIET_SECONDS = 0.5
REDRAW_SECONDS = 0.1
CELLS = 20

# Held by the one call, among those of all threads, whose line is showing.
_screen = threading.Lock()


def _is_watched() -> bool:
    stream = sys.stderr
    if any(kind.__module__.startswith("ipykernel.") for kind in type(stream).__mro__):
        return True
    try:
        return stream.isatty() and os.environ.get("TERM") != "dumb"
    except (AttributeError, ValueError):
        return False


class ProgressLine:
    def __init__(self, wanted: bool) -> None:
        self.wanted = wanted and _is_watched()
        self._start = time.monotonic()
        self._next_draw = self._start + QUIET_SECONDS
        self._text = "preparing"
        self._width = 0

    def advance(self, progress: Progress) -> None:
        share = min(1, progress.done / progress.total) if progress.total else 1
        bar = ("#" * int(share * CELLS)).ljust(CELLS, ".")
        self._text = f"{PHASES.get(progress.phase, progress.phase)} [{bar}] {int(100 * share)}%"
        self.draw()

    def draw(self) -> None:
        now = time.monotonic()
        if not self.wanted or now < self._next_draw:
            return
        if not self._width and not _screen.acquire(blocking=False):
            return
        self._next_draw = now + REDRAW_SECONDS
        line = f"he-spmv: {self._text}, {int(now - self._start)} s".ljust(self._width)
        self._width = len(line)
        print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """With blanks, since a notebook knows no code for erasing a line."""
        width, self._width = self._width, 0
        if width:
            _screen.release()
            print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)
