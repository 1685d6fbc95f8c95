"""A LocalStack plugin that runs each Lambda function in a Node process, in place of a container.

It enforces a function's timeout, but not its memory size, and it isolates nothing.
"""

import json
import os
import select
import subprocess
import tempfile
from pathlib import Path

from localstack.services.lambda_.invocation.lambda_models import FunctionVersion, InvocationResult
from localstack.services.lambda_.invocation.plugins import RuntimeExecutorPlugin
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor

RUNTIME = Path(__file__).with_name("runtime.mjs")


class NodeExecutor(RuntimeExecutor):  # type: ignore[misc]
    """One warm instance of a function. LocalStack gives it one invocation at a time."""

    def start(self, env_vars: dict[str, str]) -> None:
        self.variables = {name: str(value) for name, value in env_vars.items()}
        self.process: subprocess.Popen[bytes] | None = None
        self.log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (open as long as we are)

    def stop(self) -> None:
        if process := self.process:
            self.process = None
            process.kill()
            process.wait()

    def invoke(self, payload: dict[str, str]) -> InvocationResult:
        # The process shares this file's position, and is idle between invocations.
        self.log.seek(0)
        self.log.truncate()
        line = self.exchange(json.dumps(payload).encode() + b"\n")
        if line:
            reply = json.loads(line)
        else:
            # As in Lambda, the next invocation gets a new process.
            self.stop()
            reply = {"error": {"errorMessage": "the function crashed or timed out"}}
        return InvocationResult(
            request_id=payload["invoke-id"],
            payload=json.dumps(reply.get("error", reply.get("result"))).encode(),
            is_error="error" in reply,
            logs=self.get_logs(),
        )

    def exchange(self, request: bytes) -> bytes:
        """Returns the runtime's answer, or nothing if it ends or runs out of time first."""
        config = self.function_version.config
        process = self.process = self.process or subprocess.Popen(
            [os.environ["NODE_EXECUTOR_COMMAND"], RUNTIME],
            cwd=config.code.get_unzipped_code_location(),
            env=self.variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
        )
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
        except BrokenPipeError:
            return b""
        answered, _, _ = select.select([process.stdout], [], [], config.timeout)
        return process.stdout.readline() if answered else b""

    def get_logs(self) -> str:
        self.log.seek(0)
        return self.log.read().decode(errors="replace")

    def get_address(self) -> str:
        return "127.0.0.1"

    def get_endpoint_from_executor(self) -> str:
        return "127.0.0.1"

    def get_runtime_endpoint(self) -> str:
        """There is none, since invocations travel through pipes."""
        return ""

    @classmethod
    def prepare_version(cls, function_version: FunctionVersion) -> None:
        function_version.config.code.prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version: FunctionVersion) -> None:
        """LocalStack removes the unzipped code itself."""


class NodeExecutorPlugin(RuntimeExecutorPlugin):  # type: ignore[misc]
    name = "node"

    def load(self) -> type[NodeExecutor]:
        return NodeExecutor
