"""Makes calls to the one warm child, and starts another when that one will no longer do."""

import itertools
import os
import threading
import time
import weakref
from collections.abc import Callable, Mapping
from queue import Empty, SimpleQueue
from typing import Any

from ._child import Child, Events
from ._errors import HeSpmvError, warn
from ._frames import Frame
from ._options import Options, Progress, in_snake_case, snake_case
from ._progress import ProgressLine

# How long an interrupted call waits for the child to stop its work.
CANCEL_SECONDS = 1.0
TICK_SECONDS = 0.25

_ids = itertools.count(1)


def new_id() -> int:
    return next(_ids)


class Session:
    """A child, which ends once no call and no open matrix refers to this, or when Python exits."""

    def __init__(self, settings: dict[str, str]) -> None:
        self.settings = settings
        self.child = Child()
        weakref.finalize(self, self.child.stop)
        _children.add(self.child)

    def call(self, name: str, options: Options, **arguments: Any) -> Any:
        """Callbacks, warnings and progress all happen on the caller's thread."""
        child = self.child
        child.wait_for_start()
        line = ProgressLine(wanted="onProgress" not in options.callbacks)
        callbacks = dict(options.callbacks)
        if line.wanted:
            callbacks["onProgress"] = line.advance
        call_id = new_id()
        frame = Frame(
            {
                "id": call_id,
                "call": name,
                "arguments": {**arguments, "options": options.values},
                "callbacks": [*callbacks],
            }
        )
        for array in frame.arrays:
            if array.length > child.max_entries:
                fault = f"{array.length} entries exceed the limit of {child.max_entries}"
                raise HeSpmvError("LIMIT_EXCEEDED", f"{fault}; split the data into smaller parts")
        events: Events = SimpleQueue()
        try:
            child.expect(call_id, events)
            child.send(frame)
            event, value = _outcome(events, callbacks, line)
        except BaseException:
            frame.withdrawn = True
            child.send(Frame({"id": call_id, "call": "cancel"}))
            if not child.failure:
                _await_end(events)
            raise
        finally:
            child.forget(call_id)
            line.clear()
        if event == "return":
            return value
        error = HeSpmvError(value["code"], value["message"])
        for cause in value["causes"]:
            error.add_note(cause)
        raise error

    def tell(self, name: str, **arguments: Any) -> None:
        """Makes a call without waiting, as a finalizer must."""
        body = {"id": 0, "call": name, "arguments": arguments, "callbacks": []}
        self.child.send(Frame(body))


def _outcome(
    events: Events, callbacks: Mapping[str, Callable[[Any], object]], line: ProgressLine
) -> tuple[str, Any]:
    while True:
        try:
            event, value = events.get(timeout=TICK_SECONDS)
        except Empty:
            line.draw()
            continue
        if event in ("return", "raise"):
            return event, value
        if event == "onProgress":
            callbacks[event](Progress(snake_case(value["phase"]), value["done"], value["total"]))
            continue
        line.clear()
        if event == "warning":
            warn(value)
        else:
            callbacks[event](in_snake_case(value))


def _await_end(events: Events) -> None:
    deadline = time.monotonic() + CANCEL_SECONDS
    try:
        while events.get(timeout=max(0, deadline - time.monotonic()))[0] not in ("return", "raise"):
            pass
    except Empty:
        pass


_lock = threading.Lock()
_current: Session | None = None
_children: weakref.WeakSet[Child] = weakref.WeakSet()


def _settings() -> dict[str, str]:
    """The variables that steer a child. It cannot see a change in them, so that takes a new one."""
    return {
        name: value
        for name, value in os.environ.copy().items()
        if name.upper().startswith(("AWS_", "HE_SPMV_", "NODE_", "TMPDIR"))
        or name.upper().endswith("_PROXY")
    }


def session() -> Session:
    global _current
    settings = _settings()
    with _lock:
        if _current is None or _current.child.failure or _current.settings != settings:
            _current = Session(settings)
        return _current


def _after_fork() -> None:
    global _lock
    _lock = threading.Lock()
    for child in _children:
        child.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
