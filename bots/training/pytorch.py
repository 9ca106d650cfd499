"""Whether PyTorch can be used, and its global settings. This module imports it only when asked."""

import contextlib
import importlib.util
import os
import sys
from collections.abc import Iterator

from acpc import AcpcError
from acpc.support.errors import quote
from acpc.support.workers import run_tasks

PYTORCH_BYTES = 300_000_000

_PRODUCTS_PER_THREAD = 50_000_000  # In a step. With fewer, threads mostly wait for each other.
_SHARED_SIZE = 1 << 17  # PyTorch shares work on so many numbers among its threads.


def check_installed(purpose: str) -> None:
    if not importlib.util.find_spec("torch"):
        raise AcpcError(f"{purpose} needs PyTorch: pip install torch, or the extra 'learn'.")


def import_with_sleeping_threads() -> None:
    """PyTorch's idle threads usually spin, which makes steps far slower where cores are shared.

    OpenMP reads its policy once, so a program that has imported PyTorch already keeps its own.
    """
    name = "OMP_WAIT_POLICY"
    if name not in os.environ:
        os.environ[name] = "PASSIVE"
        try:
            importlib.import_module("torch")
        finally:
            del os.environ[name]


def check_device(name: str) -> None:
    import torch

    try:
        torch.ones(1, device=name).sum().item()
    except Exception as error:  # PyTorch has a different kind for each fault.
        cause = str(error).strip().partition("\n")[0].partition(". ")[0][:200].rstrip(".")
        raise AcpcError(f"--device: PyTorch cannot use {quote(name)}: {cause}.") from None


def check_device_before_forks(name: str) -> None:
    """Forks of a process that has used CUDA cannot use it, so a worker tries the device."""
    if "torch" in sys.modules:  # Then this process may have used it already.
        check_device(name)
        return
    ((_, error),) = run_tasks(lambda own, _: check_device(own), [name], 1, lambda _: None)
    if error:
        raise error


@contextlib.contextmanager
def using_threads(most: int, products: int) -> Iterator[None]:
    """As many as pay for steps of so many multiplications."""
    import torch

    before = torch.get_num_threads()
    torch.set_num_threads(min(most, 1 + products // _PRODUCTS_PER_THREAD))
    try:
        torch.ones(_SHARED_SIZE)  # Threads that began in `flushing_denormals` would flush for ever.
        yield
    finally:
        torch.set_num_threads(before)


@contextlib.contextmanager
def flushing_denormals() -> Iterator[None]:
    """Treat the tiniest floats as 0, since they are slow. It affects all code in this thread."""
    import torch

    before = sys.float_info.min / 2 == 0  # PyTorch has no way to ask.
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(before)
