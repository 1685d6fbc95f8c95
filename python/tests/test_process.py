"""The child: how it starts, is interrupted, dies and ends."""

import io
import os
import pty
import re
import shlex
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import he_spmv
from he_spmv import _child, _progress
from he_spmv._session import session
from support import CLI, A, X, assert_exact, is_running, python, refused, wait_until

PID = "he_spmv._session.session().child._process.pid"

# Far more work than any test waits for.
MANY = np.ones((4, 50_000), int)


def child_pid():
    return session().child._process.pid


@pytest.fixture
def M(integers):
    integers.publish(A)
    with integers.open() as matrix:
        yield matrix


def wrap(monkeypatch, tmp_path, script):
    path = tmp_path / "a wrapper"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setenv("HE_SPMV_COMMAND", str(path))


def test_one_process_serves_every_call(M):
    first = child_pid()
    he_spmv.multiply(A, X)
    M @ X
    assert child_pid() == first


def test_a_changed_environment_gets_a_new_child_and_the_old_one_ends(monkeypatch):
    monkeypatch.setenv("HE_SPMV_DEBUG", "")
    he_spmv.inspect(A)
    first = child_pid()
    monkeypatch.setenv("HE_SPMV_ENGINE", "seal")
    assert he_spmv.inspect(A)["engine"] == "seal"
    wait_until(lambda: not is_running(first))


def test_threads_each_get_their_own_result(M):
    def work(n):
        return M @ (X + n) if n % 8 else he_spmv.multiply(A, X + n)

    with ThreadPoolExecutor(8) as pool:
        for n, y in enumerate(pool.map(work, range(32))):
            assert_exact(y, A @ (X + n))


def test_ctrl_c_cancels_the_call_and_leaves_the_matrix_usable(integers):
    integers.publish(A, quota=10**6)
    source = f"""
        import he_spmv, numpy as np, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with he_spmv.open_matrix(**{integers.in_source()}) as M:
            first = {PID}
            try:
                M.multiply(np.ones((4, 50_000), int), on_progress=lambda it: print("working"))
            except KeyboardInterrupt:
                print("y", (M @ {X.tolist()}).tolist(), {PID} == first)
        print("closed")
    """
    with python(source) as process:
        assert process.stdout.readline() == "working\n"
        os.killpg(process.pid, signal.SIGINT)
        # Closing waits for the calls under way, so it shows that the batch has stopped.
        assert process.communicate(timeout=120)[0].endswith(f"y {(A @ X).tolist()} True\nclosed\n")
    listed = he_spmv.list(store=integers.store)["matrices"]
    assert all(it["quota_left"] > 10**6 - 10_000 for it in listed if it["quota"] == 10**6)


def test_a_call_interrupted_while_its_arrays_cross_is_dropped(integers):
    he_spmv.inspect(A)
    pid = child_pid()

    def interrupt(*_):
        raise KeyboardInterrupt

    earlier = signal.signal(signal.SIGALRM, interrupt)
    os.kill(pid, signal.SIGSTOP)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.5)
            integers.publish(np.ones((200, 200), int))
    finally:
        os.kill(pid, signal.SIGCONT)
        signal.signal(signal.SIGALRM, earlier)
    assert_exact(he_spmv.multiply(A, X), A @ X)
    assert child_pid() == pid
    assert not integers.pattern.exists()


def test_a_child_that_dies_fails_its_calls_and_is_replaced(M):
    pid = child_pid()
    killed = []

    def kill(progress):
        if not killed:
            killed.append(os.kill(pid, signal.SIGKILL))

    with refused("IO_FAILED", "ended by signal 9"):
        M.multiply(MANY, on_progress=kill)
    assert_exact(M @ X, A @ X)
    assert child_pid() != pid


def test_a_matrix_does_not_reopen_as_another(M, integers):
    with pytest.warns(he_spmv.HeSpmvWarning, match="kept"):
        integers.publish(2 * A)
    child = session().child
    os.kill(child_pid(), signal.SIGKILL)
    wait_until(lambda: child.failure)
    with refused("WRONG_PATTERN", "have changed"):
        M @ X


@pytest.mark.parametrize("how", ["exit", "kill", "kill with a fork left"])
def test_no_child_outlives_python(how):
    source = f"""
        import he_spmv, os, sys
        he_spmv.inspect([[1]])
        pid = {PID}
        if {"fork" in how} and os.fork() == 0:
            sys.stdin.read()
            os._exit(0)
        print(pid)
        input()
    """
    # Behind a wrapper, only the end of its input tells the child.
    wrapped = shlex.join(["sh", "-c", f'{shlex.join(CLI)} "$@"; exit', "sh"])
    with python(source, env={**os.environ, "HE_SPMV_COMMAND": wrapped}) as process:
        pid = int(process.stdout.readline())
        assert is_running(pid)
        if how == "exit":
            process.communicate("\n", timeout=60)
            assert not is_running(pid)
        else:
            process.kill()
            wait_until(lambda: not is_running(pid))


def preloading(tmp_path, script):
    (tmp_path / "preload.cjs").write_text(script)
    return shlex.join([CLI[0], "--require", str(tmp_path / "preload.cjs"), *CLI[1:]])


def test_a_busy_child_ends_when_python_is_killed(tmp_path):
    # Planning a large matrix holds the main thread like this.
    busy = tmp_path / "busy"
    spin = f"require('fs').writeFileSync({str(busy)!r}, ''); for (;;);"
    command = preloading(tmp_path, f"process.on('SIGUSR2', () => {{ {spin} }})")
    source = f"import he_spmv; he_spmv.inspect([[1]]); print({PID}); input()"
    with python(source, env={**os.environ, "HE_SPMV_COMMAND": command}) as process:
        pid = int(process.stdout.readline())
        try:
            os.kill(pid, signal.SIGUSR2)
            wait_until(busy.exists)
            process.kill()
            wait_until(lambda: not is_running(pid))
        finally:
            if is_running(pid):
                os.kill(pid, signal.SIGKILL)


def test_a_fork_gets_a_child_of_its_own(integers):
    integers.publish(A)
    source = f"""
        import he_spmv, os, sys
        with he_spmv.open_matrix(**{integers.in_source()}) as M:
            first = {PID}
            if os.fork() == 0:
                print((M @ [1, 0, 0, 0]).tolist(), {PID} == first)
                sys.exit()
            os.wait()
            print((M @ [0, 1, 0, 0]).tolist(), {PID} == first)
    """
    with python(source) as process:
        assert process.communicate(timeout=120)[0] == "[2, 0, 7] False\n[0, 3, 0] True\n"


def test_what_the_child_prints_does_not_disturb_its_answers(monkeypatch, tmp_path):
    noise = "console.log('hello'); setInterval(() => console.log('noise'), 5).unref();"
    monkeypatch.setenv("HE_SPMV_COMMAND", preloading(tmp_path, noise))
    assert_exact(he_spmv.multiply(A, X, threads=2), A @ X)


def greeting(version):
    return f"""echo 'he-spmv serves {{"version":"{version}","protocol":1,"maxEntries":99}}'"""


@pytest.mark.parametrize(
    ("script", "code", "match"),
    [
        (f"{greeting('9.9.9')}; sleep 100", "BAD_USAGE", "9.9.9.*needs 0.*npm link"),
        ("echo \"unknown command '$1'\" >&2; exit 2", "BAD_USAGE", "earlier he-spmv.*npm link"),
        ("echo 'no node' >&2; exit 127", "IO_FAILED", "(?s)status 127.*npm link.*no node"),
        (f"{greeting(he_spmv.__version__)}; head -c 1 >&2; exit 3", "IO_FAILED", "status 3"),
        (f"{greeting(he_spmv.__version__)}; yes", "IO_FAILED", "something else than an answer"),
        ("sleep 100", "IO_FAILED", "did not answer"),
    ],
)
def test_a_command_that_is_not_ours(monkeypatch, tmp_path, script, code, match):
    wrap(monkeypatch, tmp_path, script)
    if match == "did not answer":
        monkeypatch.setattr(_child, "START_SECONDS", 0.2)
    with refused(code, match):
        he_spmv.multiply(A, X)


def test_a_missing_command(monkeypatch, tmp_path):
    monkeypatch.setenv("HE_SPMV_COMMAND", "no-such-command cli.js")
    with refused("NOT_FOUND", "no-such-command, which HE_SPMV_COMMAND names"):
        he_spmv.multiply(A, X)
    monkeypatch.delenv("HE_SPMV_COMMAND")
    monkeypatch.setenv("PATH", str(tmp_path))
    with refused("NOT_FOUND", "he-spmv is not on the path; install Node.*npm link"):
        he_spmv.multiply(A, X)


def test_plain_values_touch_neither_a_file_nor_a_socket(tmp_path):
    source = """
        import he_spmv, numpy as np, os, stat, sys
        uses = []
        def watch(event, details):
            writes = event == "open" and isinstance(details[0], str) and details[2] & os.O_ACCMODE
            if writes or event.startswith("socket."):
                uses.append(details)
        sys.dont_write_bytecode = True
        sys.addaudithook(watch)
        place = {"store": "store", "pattern": "pattern", "keys": "keys"}
        key_id = he_spmv.keygen(holder="matrix", numbers="real", **place)
        he_spmv.publish(np.full((9, 9), 0.123456789), key_id=key_id, **place)
        he_spmv.submit(np.full(9, 0.123456789), **{**place, "keys": None})
        streams = he_spmv._session.session().child._streams
        print(uses, all(stat.S_ISFIFO(os.fstat(it.fileno()).st_mode) for it in streams))
    """
    with python(source, cwd=tmp_path, env={**os.environ, "TMPDIR": str(tmp_path)}) as process:
        assert process.communicate(timeout=120)[0] == "[] True\n"
    assert sorted(it.name for it in tmp_path.iterdir()) == ["keys", "pattern", "store"]
    written = b"".join(it.read_bytes() for it in tmp_path.rglob("*") if it.is_file())
    assert np.float64(0.123456789).tobytes() not in written
    assert b"0.123456789" not in written


def test_progress_shows_on_a_terminal_and_is_erased(M, monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with open(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        M @ X
        stream.write("end\n")
        stream.flush()
        shown = b""
        while b"end" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert re.fullmatch(rb"(\rhe-spmv: [^\r]+)+\r +\rend\s+", shown)
    assert b"%" in shown


def test_progress_shows_in_a_notebook_and_not_in_a_log(M, monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    notebook = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})
    for stream, shows in [(notebook(), True), (io.StringIO(), False)]:
        monkeypatch.setattr(sys, "stderr", stream)
        M @ X
        assert ("he-spmv: " in stream.getvalue()) == shows
