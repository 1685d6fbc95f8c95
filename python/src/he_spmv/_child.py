"""The he-spmv process, and the three threads that tend its streams.

Callers never touch a stream. They only wait on a queue, so Ctrl-C cannot cut a frame in two.
"""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from io import FileIO
from queue import SimpleQueue
from typing import Any, cast

from ._errors import HeSpmvError
from ._frames import Frame, read_frame
from ._version import __version__

# As in client/cli/python/serve.ts.
PROTOCOL = 1
GREETING = b"he-spmv serves "

START_SECONDS = 60.0
EXIT_SECONDS = 2.0

INSTALL = (
    "install Node 20.19 or later and run `npm ci && npm link` in the he-spmv checkout that this "
    "package came from, or set HE_SPMV_COMMAND to a command such as `node /path/to/dist/cli.js`"
)

Events = SimpleQueue[tuple[str, Any]]


def find_command() -> list[str]:
    given = os.environ.get("HE_SPMV_COMMAND", "").strip()
    if not given or shutil.which(given):
        words = [given or "he-spmv"]
    else:
        try:
            words = [word.strip('"') for word in shlex.split(given, posix=os.name == "posix")]
        except ValueError as error:
            raise HeSpmvError("BAD_USAGE", f"HE_SPMV_COMMAND is no command: {error}") from None
    path = shutil.which(words[0])
    if path is None:
        what = f"{words[0]}, which HE_SPMV_COMMAND names," if given else "he-spmv"
        raise HeSpmvError("NOT_FOUND", f"the command {what} is not on the path; {INSTALL}")
    return [path, *words[1:]]


class Child:
    def __init__(self) -> None:
        command = find_command()
        self._name = shlex.join(command)
        try:
            # In a session of its own, Ctrl-C reaches neither it nor a script that wraps it.
            self._process = subprocess.Popen(
                [*command, "serve-python"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            fault = f"cannot run {self._name}: {error.strerror}; {INSTALL}"
            raise HeSpmvError("NOT_FOUND", fault) from error
        process = self._process
        self._streams = [cast(FileIO, it) for it in (process.stdin, process.stdout, process.stderr)]
        self.max_entries = 0
        # The code and the message with which every call now fails.
        self.failure: tuple[str, str] | None = None
        self._calls: dict[int, Events] = {}
        self._outbox: SimpleQueue[Frame | None] = SimpleQueue()
        self._greeted = threading.Event()
        self._last_words = b""
        self._listener = threading.Thread(target=self._listen, name="he-spmv stderr", daemon=True)
        self._listener.start()
        threading.Thread(target=self._write, name="he-spmv stdin", daemon=True).start()
        threading.Thread(target=self._read, name="he-spmv stdout", daemon=True).start()

    def wait_for_start(self) -> None:
        if not self._greeted.wait(START_SECONDS):
            fault = f"{self._name} did not answer within {START_SECONDS:g} s; {INSTALL}"
            self._fail("IO_FAILED", fault)
        if self.failure:
            raise HeSpmvError(*self.failure)

    def expect(self, call_id: int, events: Events) -> None:
        self._calls[call_id] = events
        # _fail sets the failure before it looks at the calls, so one of us sees the other.
        if self.failure:
            raise HeSpmvError(*self.failure)

    def forget(self, call_id: int) -> None:
        self._calls.pop(call_id, None)

    def send(self, frame: Frame) -> None:
        if not self.failure:
            self._outbox.put(frame)

    def stop(self) -> None:
        """The end of its input lets the child remove its unfinished files as it exits."""
        self.failure = self.failure or ("IO_FAILED", "the he-spmv process has been stopped")
        self._outbox.put(None)
        self._await_exit()

    def disown(self) -> None:
        """After a fork: the process is the parent's, and our copies of the pipes would keep it."""
        self.failure = ("IO_FAILED", "the he-spmv process belongs to the parent of this fork")
        self._process.returncode = 0
        for stream in self._streams:
            stream.close()

    def _await_exit(self) -> int:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return self._process.wait(EXIT_SECONDS)
        self._kill()
        return self._process.wait()

    def _kill(self) -> None:
        if self._process.returncode is not None:
            return
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    def _fail(self, code: str, message: str) -> None:
        self.failure = failure = self.failure or (code, message)
        self._kill()
        self._outbox.put(None)
        self._greeted.set()
        for events in self._calls.copy().values():
            events.put(("raise", {"code": failure[0], "message": failure[1], "causes": []}))

    def _write(self) -> None:
        with self._streams[0] as stream:
            try:
                while frame := self._outbox.get():
                    frame.write_to(stream)
                    # It holds the caller's arrays.
                    del frame
            except OSError:
                pass  # The child has ended, and _read says how.
            except Exception as error:  # noqa: BLE001 (or callers would wait for ever)
                self._fail("IO_FAILED", f"the arrays could not be sent: {error}; call again")

    def _listen(self) -> None:
        with self._streams[2] as stream:
            while text := stream.read(4096):
                self._last_words = (self._last_words + text)[-2000:]

    def _read(self) -> None:
        with self._streams[1] as stream:
            try:
                self._read_greeting(stream)
                while True:
                    self._deliver(read_frame(stream))
            except EOFError:
                self._fail(*self._epitaph())
            except HeSpmvError as error:
                self._fail(error.code, error.message)
            except Exception as error:  # noqa: BLE001 (or callers would wait for ever)
                self._fail("IO_FAILED", f"cannot read from {self._name}: {error!r}")
        self._await_exit()

    def _deliver(self, body: dict[str, Any]) -> None:
        if events := self._calls.get(body["id"]):
            events.put((body["event"], body.get("value")))

    def _read_greeting(self, stream: FileIO) -> None:
        # A script that wraps the command may have printed lines of its own.
        while not (line := stream.readline(4096)).startswith(GREETING):
            if not line:
                raise EOFError
        greeting = json.loads(line.removeprefix(GREETING))
        if (greeting["version"], greeting["protocol"]) != (__version__, PROTOCOL):
            raise HeSpmvError(
                "BAD_USAGE",
                f"{self._name} is he-spmv {greeting['version']} (protocol {greeting['protocol']}), "
                f"but this package needs {__version__} (protocol {PROTOCOL}); {INSTALL}",
            )
        self.max_entries = greeting["maxEntries"]
        self._greeted.set()

    def _epitaph(self) -> tuple[str, str]:
        status = self._await_exit()
        self._listener.join(EXIT_SECONDS)
        said = self._last_words.decode(errors="replace").strip()
        how = f"exited with status {status}" if status >= 0 else f"was ended by signal {-status}"
        quoted = f"\nIt said: {said}" if said else ""
        if self._greeted.is_set():
            cause = ", as happens when memory runs out" if status in (-6, -9) else ""
            way_on = "the next call starts a new one"
            return "IO_FAILED", f"the he-spmv process {how}{cause}; {way_on}{quoted}"
        if "unknown command" in said:
            fault = f"is an earlier he-spmv, but this package needs {__version__}"
            return "BAD_USAGE", f"{self._name} {fault}; {INSTALL}"
        return "IO_FAILED", f"{self._name} {how} as it started; {INSTALL}{quoted}"
