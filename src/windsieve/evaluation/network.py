"""The paper's forecaster: a two-layer CNN. Only this module needs PyTorch."""

from typing import NamedTuple

import numpy as np
import torch

from windsieve.arrays import Floats, Indices

#: The paper gives no sizes. These learn a power curve in a few seconds of one core.
FILTERS, KERNEL = 32, 3
BATCH = 8
LEARNING_RATE = 0.02


class ForecastSeries(NamedTuple):
    """A turbine's time grid, scaled to about one, and NaN where it is empty."""

    wind: Floats
    power: Floats

    @property
    def target(self) -> Floats:
        """The power to predict. A row without wind is left out, since nothing could predict it."""
        return np.where(np.isnan(self.wind), np.nan, self.power)


def forecast_power(
    series: ForecastSeries, train_end: int, test_start: int, horizon: int, steps: int, seed: int
) -> Floats:
    """Train on the rows before `train_end`, and predict each row from `test_start` once.

    A forecast takes the next `horizon` rows of wind and the last `horizon` rows of power.
    """
    # An empty input is the mean, and the padding fills up the last window.
    padded = np.pad([*series, series.target], [(0, 0), (0, horizon)], constant_values=np.nan)
    channels = padded[:2]
    centred = np.nan_to_num(channels - np.nanmean(channels[:, :train_end], axis=1, keepdims=True))
    inputs, target = torch.tensor(centred).float(), torch.tensor(padded[2]).float()
    random = np.random.default_rng(seed)
    network = _network(seed)
    optimiser = torch.optim.Adam(network.parameters(), LEARNING_RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)

    def predict(origins: Indices) -> tuple[torch.Tensor, torch.Tensor]:
        ahead = torch.tensor(origins[:, None] + np.arange(horizon))
        windows = torch.stack([inputs[0][ahead], inputs[1][ahead - horizon]], dim=1)
        return network(windows)[:, 0], target[ahead]

    for _ in range(steps):
        optimiser.zero_grad()
        origins = random.integers(horizon, train_end - horizon, BATCH, endpoint=True)
        masked_loss(*predict(origins)).backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        schedule.step()
    with torch.no_grad():
        predicted, _ = predict(np.arange(test_start, len(series.power), horizon))
    return np.asarray(predicted.flatten()[: len(series.power) - test_start].numpy(), float)


def masked_loss(predicted: torch.Tensor, target: torch.Tensor) -> torch.Tensor:
    """The mean squared error over the targets that are not empty."""
    known = ~target.isnan()
    return ((predicted - target.nan_to_num()) * known).square().sum() / known.sum().clamp(min=1)


def _network(seed: int) -> torch.nn.Module:
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        return torch.nn.Sequential(
            torch.nn.Conv1d(2, FILTERS, KERNEL, padding="same", padding_mode="replicate"),
            torch.nn.ReLU(),
            torch.nn.Conv1d(FILTERS, 1, KERNEL, padding="same", padding_mode="replicate"),
        )
