"""Runs LocalStack on loopback alone, until standard input closes."""

import os
import signal
import sys
import threading
from typing import Any

LOOPBACK = {"127.0.0.1", "::1", "localhost"}


def keep_to_loopback(event: str, args: tuple[Any, ...]) -> None:
    """The settings turn off every call home that we know of. This stops any other."""
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = args[0]
    elif event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(args[1], tuple):
        host = args[1][0]
    else:
        return
    if host not in LOOPBACK:
        print(f"Kept to loopback: refused {event} for {host!r}", file=sys.stderr)
        raise PermissionError(f"{host!r} is not a loopback address")


def end_with_parent() -> None:
    """The input closes when the parent ends, even if it is killed. All state is in memory."""
    while os.read(0, 1):
        pass
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    sys.addaudithook(keep_to_loopback)
    threading.Thread(target=end_with_parent, daemon=True).start()

    from localstack.runtime.main import main

    main()
