"""The safetensors files that hold strategies and checkpoints: versioned, checksummed and mapped."""

import glob
import mmap
import os
import shutil
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.support.errors import quote
from acpc.support.files import atomic_path

FORMAT_VERSION = 1
MAX_HEADER_BYTES = 16 << 20

Arrays = Mapping[str, NDArray[Any]]
Content = TypeVar("Content")

_PIECE_BYTES = 32 << 20
_KEY = "acpc-poker"
_TYPES = {"U8": "u1", "U16": "<u2", "I32": "<i4", "F32": "<f4", "F64": "<f8"}


class _Stamp(msgspec.Struct):
    kind: str
    version: int


class _Envelope(_Stamp):
    crc32: int
    content: msgspec.Raw


class _Tensor(msgspec.Struct):
    dtype: str
    shape: tuple[int, ...]
    data_offsets: tuple[int, int]


def write_container(path: Path, kind: str, content: msgspec.Struct, arrays: Arrays) -> None:
    from safetensors import SafetensorError
    from safetensors.numpy import save_file

    arrays = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
    text = msgspec.json.encode(content)
    envelope = _Envelope(kind, FORMAT_VERSION, _checksum(text, arrays), msgspec.Raw(text))
    with atomic_path(path) as partial:
        partial.touch()  # For the usual permissions, and the usual error if the folder is wrong.
        mode = partial.stat().st_mode
        # safetensors writes through a file of a random name. In this folder, it can be found
        # after a kill.
        folder = partial.with_suffix(".folder.part")
        try:
            folder.mkdir(exist_ok=True)
            save_file(arrays, folder / kind, {_KEY: msgspec.json.encode(envelope).decode()})
            (folder / kind).replace(partial)
        except SafetensorError as error:
            raise AcpcError(f"{path}: cannot write it: {error}") from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        partial.chmod(mode)


def clear_partial_writes(path: Path) -> None:
    """Remove what killed writers of this file left behind. No other may be at work on it."""
    target = Path(os.path.realpath(path))
    for partial in target.parent.glob(f".{glob.escape(target.name)}.[0-9]*.part"):
        if partial.is_dir():
            shutil.rmtree(partial, ignore_errors=True)
        else:
            partial.unlink(missing_ok=True)


def read_container(path: Path, kind: str, content: type[Content]) -> tuple[Content, Arrays]:
    """The arrays are read-only views of the mapped file."""
    header, data = _map(path, kind)
    try:
        entries = msgspec.json.decode(header, type=dict[str, msgspec.Raw])
        metadata = msgspec.json.decode(entries.pop("__metadata__", b"{}"), type=dict[str, str])
        if _KEY not in metadata:
            raise AcpcError(f"{path}: not a {kind} file of acpc-poker, or a damaged one.")
        _check_stamp(path, kind, msgspec.json.decode(metadata[_KEY], type=_Stamp))
        envelope = msgspec.json.decode(metadata[_KEY], type=_Envelope)
        arrays = {name: _view(data, entry) for name, entry in entries.items()}
        if sum(array.nbytes for array in arrays.values()) != len(data):
            raise ValueError("it has the wrong length")
        if _checksum(bytes(envelope.content), arrays) != envelope.crc32:
            raise ValueError("its checksum does not match")
    except (msgspec.MsgspecError, ValueError, RecursionError) as error:
        raise damaged(path, kind, error) from None
    try:
        return msgspec.json.decode(envelope.content, type=content), arrays
    except (msgspec.MsgspecError, AcpcError, ValueError, RecursionError) as error:
        raise damaged(path, kind, error) from None


def kind_of(path: Path) -> str | None:
    """What a file says that it holds, unchecked. It is None if the file is no container."""
    try:
        metadata = msgspec.json.decode(_map(path, "")[0])["__metadata__"]
        return msgspec.json.decode(metadata[_KEY], type=_Stamp).kind
    except (AcpcError, KeyError, TypeError, ValueError, RecursionError, msgspec.MsgspecError):
        return None


def copy_out(stored: NDArray[Any], table: NDArray[Any]) -> None:
    """Copy a mapped array by rows, and let go of its pages, so that it is never held twice."""
    mapping: object = stored
    while isinstance(mapping, np.ndarray | memoryview):
        mapping = mapping.base if isinstance(mapping, np.ndarray) else mapping.obj
    step = max(1, _PIECE_BYTES * len(stored) // max(stored.nbytes, 1))
    for start in range(0, len(stored), step):
        if isinstance(mapping, mmap.mmap):
            mapping.madvise(mmap.MADV_DONTNEED)
        table[start : start + step] = stored[start : start + step]


def damaged(path: Path, kind: str, cause: object) -> AcpcError:
    return AcpcError(f"{path}: a damaged {kind} file: {str(cause)[:200].rstrip('.')}.")


def _map(path: Path, kind: str) -> tuple[bytes, memoryview]:
    try:
        with path.open("rb") as file:
            start = file.read(9)
            size = int.from_bytes(start[:8], "little")
            if start[8:] != b"{" or size > MAX_HEADER_BYTES:
                raise AcpcError(f"{path}: not a {kind} file of acpc-poker, or a damaged one.")
            whole = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except OSError as error:
        raise AcpcError(f"{path}: cannot read it: {error.strerror}") from None
    if len(whole) < 8 + size:
        raise damaged(path, kind, "it is cut short")
    return bytes(whole[8 : 8 + size]), whole[8 + size :]


def _check_stamp(path: Path, kind: str, stamp: _Stamp) -> None:
    if stamp.kind != kind:
        raise AcpcError(f"{path}: a {quote(stamp.kind)} file, not a {kind} file.")
    if stamp.version != FORMAT_VERSION:
        raise AcpcError(
            f"{path}: a {kind} file of version {stamp.version}. This acpc-poker reads version "
            f"{FORMAT_VERSION}; a later one needs a newer."
        )


def _view(data: memoryview, entry: msgspec.Raw) -> NDArray[Any]:
    tensor = msgspec.json.decode(entry, type=_Tensor)
    start, end = tensor.data_offsets
    if tensor.dtype not in _TYPES or min(tensor.shape, default=0) < 0:
        raise ValueError("it has an array of an unknown kind")
    if not 0 <= start <= end <= len(data):
        raise ValueError("it is cut short")
    array = np.frombuffer(data[start:end], _TYPES[tensor.dtype]).reshape(tensor.shape)
    return array if array.flags.aligned else array.copy()


def _checksum(content: bytes, arrays: Arrays) -> int:
    crc = zlib.crc32(content)
    for name in sorted(arrays):
        array = arrays[name]
        label = " ".join(map(str, [name, array.dtype.str[1:], *array.shape]))
        crc = zlib.crc32(array.reshape(-1).view(np.uint8).data, zlib.crc32(label.encode(), crc))
    return crc
