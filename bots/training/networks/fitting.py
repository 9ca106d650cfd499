"""Fitting one round's network to its samples: AdamW on a Huber loss, with a cosine schedule."""

import logging
import math
import time
from collections.abc import Callable
from pathlib import Path

import msgspec
import numpy as np
import torch
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.support.progress import progress_bar
from bots.files.container import Arrays, read_container, write_container
from bots.recipes.networks import Fitting
from bots.training.interrupts import held_interrupts
from bots.training.networks.model import excess, first_network
from bots.training.networks.samples import Samples
from bots.training.pytorch import using_threads
from bots.value_networks.files import Loss
from bots.value_networks.network import Network

_KIND = "checkpoint"
_MOMENTS = "exp_avg", "exp_avg_sq"
_HUBER_POTS = 0.02  # Beyond this, an error counts by its size and not by its square.
_WEIGHT_DECAY = 0.05
_CURVE_POINTS = 100
_MEASURED_AT_ONCE = 4096

_log = logging.getLogger(__name__)


class Progress(msgspec.Struct, forbid_unknown_fields=True):
    fitting: Fitting
    epochs: int = 0
    seconds: float = 0
    losses: list[Loss] = msgspec.field(default_factory=list)


class Fitter:
    """`seed` is for the first weights and the order of the samples. These stay in main memory."""

    def __init__(
        self, fitting: Fitting, samples: Samples, fresh: Samples, seed: list[int], device: str
    ) -> None:
        self._fitting, self._samples, self._fresh = fitting, samples, fresh
        self._seed, self._device, self._buckets = seed, device, samples.ranges.shape[2]
        first = first_network(self._buckets, fitting.layers, np.random.default_rng([0, *seed]))
        self._parameters = [
            torch.tensor(array, device=device, requires_grad=True)
            for layer in first.layers
            for array in layer
        ]
        self._optimizer = torch.optim.AdamW(
            self._parameters, weight_decay=_WEIGHT_DECAY, foreach=True
        )
        self._batches = math.ceil(fitting.samples / fitting.batch)
        self.progress = Progress(fitting)

    def fit(self, label: str, checkpoint: Path, save_seconds: float, jobs: int) -> Network:
        """It goes on from the checkpoint, if that has these settings. An interrupt saves it."""
        self._restore(checkpoint)
        total, saved = self._fitting.epochs, time.monotonic()
        products = self._fitting.batch * sum(tensor.numel() for tensor in self._parameters)
        with (
            using_threads(jobs, products),
            held_interrupts("epoch") as interrupts,
            progress_bar(label, total, self.progress.epochs) as advance,
        ):
            while self.progress.epochs < total:
                self._run_epoch(lambda: advance(0))
                advance(1)
                is_due = time.monotonic() >= saved + save_seconds
                if interrupts or is_due or self.progress.epochs == total:
                    write_container(checkpoint, _KIND, self.progress, self._arrays())
                    saved = time.monotonic()
                if interrupts:
                    raise KeyboardInterrupt
        arrays = [_as_array(tensor) for tensor in self._parameters]
        return Network(self._buckets, tuple(zip(arrays[::2], arrays[1::2], strict=True)))

    def measure(self) -> tuple[float, float]:
        """The loss on the fresh samples, and the mean square error of their buckets' values."""
        count, loss, square = len(self._fresh.pots), 0.0, 0.0
        with torch.no_grad():
            for first in range(0, count, _MEASURED_AT_ONCE):
                errors, weights = self._errors(
                    self._fresh, np.s_[first : first + _MEASURED_AT_ONCE]
                )
                loss += _huber(errors, weights).item()
                square += (weights * errors * errors).sum().item()
        return loss / count, square / count

    def _run_epoch(self, tick: Callable[[], None]) -> None:
        fitting, progress, began = self._fitting, self.progress, time.monotonic()
        order = np.random.default_rng([progress.epochs + 1, *self._seed]).permutation(
            fitting.samples
        )
        total = 0.0
        for step, rows in enumerate(np.array_split(order, self._batches)):
            done = (progress.epochs + step / self._batches) / fitting.epochs
            rate = fitting.learning_rate * (1 + math.cos(math.pi * done)) / 2
            self._optimizer.param_groups[0]["lr"] = rate
            self._optimizer.zero_grad()
            loss = _huber(*self._errors(self._samples, rows))
            total += self._checked(loss.item())
            (loss / len(rows)).backward()
            self._optimizer.step()
            tick()
        fresh = self._checked(self.measure()[0])
        progress.epochs += 1
        if not (fitting.epochs - progress.epochs) % math.ceil(fitting.epochs / _CURVE_POINTS):
            progress.losses.append(Loss(progress.epochs, total / fitting.samples, fresh))
        progress.seconds += time.monotonic() - began

    def _checked(self, loss: float) -> float:
        if not math.isfinite(loss):
            raise AcpcError(
                f"The loss became {loss} in epoch {self.progress.epochs + 1:,}, so no network was "
                "written. The samples are kept: run it again with a lower 'learning_rate'."
            )
        return loss

    def _errors(
        self, samples: Samples, rows: slice | NDArray[np.intp]
    ) -> tuple[torch.Tensor, torch.Tensor]:
        *inputs, targets, weights = (
            torch.from_numpy(array[rows]).to(self._device) for array in samples[:-1]
        )
        return excess(self._parameters, *inputs) - targets, weights

    def _arrays(self) -> Arrays:
        arrays: dict[str, NDArray[np.float32]] = {}
        for number, tensor in enumerate(self._parameters):
            state = {"parameter": tensor, **self._optimizer.state[tensor]}
            arrays |= {f"{n}.{number}": _as_array(state[n]) for n in ("parameter", *_MOMENTS)}
        return arrays

    def _restore(self, checkpoint: Path) -> None:
        if not checkpoint.exists():
            return
        try:
            progress, arrays = read_container(checkpoint, _KIND, Progress)
        except AcpcError as error:
            raise AcpcError(f"{error} Delete it to fit the network afresh.") from None
        if progress.fitting != self._fitting:
            _log.info("%s had other settings, so the network is fitted afresh.", checkpoint)
            return
        state = self._optimizer.state_dict()
        for number, tensor in enumerate(self._parameters):
            tensor.data.copy_(torch.tensor(arrays[f"parameter.{number}"]))
            moments = {name: torch.tensor(arrays[f"{name}.{number}"]) for name in _MOMENTS}
            state["state"][number] = {"step": progress.epochs * self._batches, **moments}
        self._optimizer.load_state_dict(state)
        self.progress = progress
        _log.info("Going on from epoch %s of %s.", f"{progress.epochs:,}", checkpoint)


def _huber(errors: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
    zeros = torch.zeros_like(errors)
    losses = torch.nn.functional.huber_loss(errors, zeros, reduction="none", delta=_HUBER_POTS)
    return (weights * losses).sum()


def _as_array(tensor: torch.Tensor) -> NDArray[np.float32]:
    return np.array(tensor.detach().cpu().numpy())
