"""What crosses the child's standard streams. client/cli/python/frames.ts describes the format."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from io import FileIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

TYPES = {"uint32": "<u4", "float64": "<f8", "int64": "<i8"}

# Values are converted this many at a time, so that no array is ever copied whole.
PIECE = 2**16


@dataclass(frozen=True)
class Numbers:
    """One array to send: the values of all `parts`, each row by row, converted to `type`."""

    type: str
    length: int
    parts: Iterable[NDArray[Any]]


class Frame:
    """A message to the child. If it is withdrawn before its last byte, the child drops it."""

    def __init__(self, body: dict[str, Any]) -> None:
        self.withdrawn = False
        self.arrays: list[Numbers] = []
        text = json.dumps(body, default=self._refer_to, allow_nan=False)
        types = json.dumps([[array.type, array.length] for array in self.arrays])
        self._header = f'{{"arrays":{types},"body":{text}}}'.encode()

    def _refer_to(self, array: object) -> dict[str, int]:
        if not isinstance(array, Numbers):
            raise TypeError(f"cannot send a {type(array).__name__}")
        self.arrays.append(array)
        return {"$array": len(self.arrays) - 1}

    def write_to(self, stream: FileIO) -> None:
        _write(stream, len(self._header).to_bytes(4, "little") + self._header)
        for array in self.arrays:
            _write_numbers(stream, array)
        _write(stream, b"\0" if self.withdrawn else b"\1")


def pieces(array: NDArray[Any], dtype: Any = None) -> Iterable[NDArray[Any]]:
    """The values row by row, whatever the array's order. A piece is valid until the next."""
    iterator: Any = np.nditer(
        array,
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=dtype,
        order="C",
        casting="unsafe",
        buffersize=PIECE,
    )
    return iterator  # type: ignore[no-any-return]


def _write_numbers(stream: FileIO, numbers: Numbers) -> None:
    left = numbers.length
    for part in numbers.parts:
        for piece in pieces(part, TYPES[numbers.type]):
            left -= piece.size
            if left < 0:
                break
            _write(stream, np.ascontiguousarray(piece).data)
    if left != 0:
        raise ValueError("an array changed its size during the call")


def _write(stream: FileIO, data: bytes | memoryview) -> None:
    rest = memoryview(data).cast("B")
    while rest:
        rest = rest[stream.write(rest) :]


def read_frame(stream: FileIO) -> dict[str, Any]:
    """Raises EOFError at the stream's end, and ValueError for anything but a frame."""
    length = int.from_bytes(_read(stream, 4), "little")
    # Checked before the rest is awaited, which stray output would never bring.
    start = _read(stream, len(_START))
    if start != _START or length < len(_START):
        raise ValueError("it wrote something else than an answer")
    header = json.loads(start + _read(stream, length - len(_START)))
    arrays = [np.empty(count, TYPES[kind]) for kind, count in header["arrays"]]
    for array in arrays:
        _fill(stream, array.view(np.uint8).data)
    if _read(stream, 1) != b"\1":
        raise ValueError("it wrote something else than an answer")
    body: dict[str, Any] = (
        _revived(header["body"], arrays.__getitem__) if arrays else header["body"]
    )
    return body


_START = b'{"arrays":'


def _revived(value: Any, array_at: Callable[[int], NDArray[Any]]) -> Any:
    if isinstance(value, list):
        return [_revived(item, array_at) for item in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return array_at(value["$array"])
    return {key: _revived(item, array_at) for key, item in value.items()}


def _read(stream: FileIO, count: int) -> bytearray:
    data = bytearray(count)
    _fill(stream, memoryview(data))
    return data


def _fill(stream: FileIO, place: memoryview) -> None:
    while place:
        count = stream.readinto(place)
        if not count:
            raise EOFError
        place = place[count:]
