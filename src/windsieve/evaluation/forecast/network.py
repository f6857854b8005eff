"""The paper's forecaster: a two-layer CNN. Only this module needs PyTorch."""

import numpy as np
import torch

from windsieve.arrays import Floats, Mask
from windsieve.evaluation.forecast.tasks import Examples

#: The paper gives no sizes. These learn a power curve in a few seconds of one core.
FILTERS, KERNEL = 32, 3
BATCH = 8
LEARNING_RATE = 0.02


def network(examples: Examples, training: Mask, test: Mask, seed: int, steps: int) -> Floats:
    """Learn from `steps` batches of the `training` forecasts, and make those of the `test`.

    A forecast takes the horizon's wind, and as long a past of power. An empty input is the mean.
    """
    channels = np.stack([np.asarray(examples.wind_ahead), examples.past[:, 0]], axis=1)
    centred = np.nan_to_num(channels - np.nanmean(channels[training], axis=(0, 2), keepdims=True))
    inputs, target = torch.tensor(centred).float(), torch.tensor(examples.target).float()
    random, layers = np.random.default_rng(seed), _layers(seed)
    optimiser = torch.optim.Adam(layers.parameters(), LEARNING_RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    for _ in range(steps):
        optimiser.zero_grad()
        batch = torch.tensor(random.choice(np.flatnonzero(training), BATCH))
        masked_loss(layers(inputs[batch])[:, 0], target[batch]).backward()  # type: ignore[no-untyped-call, unused-ignore]
        optimiser.step()
        schedule.step()
    with torch.no_grad():
        return np.asarray(layers(inputs[torch.tensor(test)])[:, 0].numpy(), float)


def masked_loss(predicted: torch.Tensor, target: torch.Tensor) -> torch.Tensor:
    """The mean squared error over the targets that are not empty."""
    known = ~target.isnan()
    return ((predicted - target.nan_to_num()) * known).square().sum() / known.sum().clamp(min=1)


def _layers(seed: int) -> torch.nn.Module:
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        return torch.nn.Sequential(
            torch.nn.Conv1d(2, FILTERS, KERNEL, padding="same", padding_mode="replicate"),
            torch.nn.ReLU(),
            torch.nn.Conv1d(FILTERS, 1, KERNEL, padding="same", padding_mode="replicate"),
        )
