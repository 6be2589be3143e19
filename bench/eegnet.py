"""EEGNet beside the published network in PyTorch, on one thread: python bench/eegnet.py speed|accuracy"""

import copy
import math
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import common
import numpy as np
import torch
from torch import Tensor, nn

BATCH = 32
SAMPLES = 256


class EegNet(nn.Sequential):
    """Lawhern et al. (2018) in the published order of layers, with Keras's initial weights.

    `early` adds Viana's dropout after the first batch norm.
    """

    def __init__(self, channels: int, samples: int, filters: int, early: bool = False, dropout: float = 0.5) -> None:
        maps = 2 * filters
        super().__init__(
            nn.Unflatten(1, (1, channels, samples)),
            nn.ZeroPad2d((31, 32, 0, 0)),
            nn.Conv2d(1, filters, (1, 64), bias=False),
            nn.BatchNorm2d(filters),
            nn.Dropout(dropout) if early else nn.Identity(),
            nn.Conv2d(filters, maps, (channels, 1), groups=filters, bias=False),
            nn.BatchNorm2d(maps),
            nn.ELU(),
            nn.AvgPool2d((1, 4)),
            nn.Dropout(dropout),
            nn.ZeroPad2d((7, 8, 0, 0)),
            nn.Conv2d(maps, maps, (1, 16), groups=maps, bias=False),
            nn.Conv2d(maps, maps, 1, bias=False),
            nn.BatchNorm2d(maps),
            nn.ELU(),
            nn.AvgPool2d((1, 8)),
            nn.Dropout(dropout),
            nn.Flatten(),
            nn.Linear(maps * (samples // 32), 2),
        )
        for weights in self.parameters():
            if weights.dim() > 1:
                nn.init.xavier_uniform_(weights)
        self.constrain()

    def constrain(self) -> None:
        for layer, norm in ((self[5], 1.0), (self[-1], 0.25)):
            layer.weight.data.renorm_(2, 0, norm)

    def epoch(self, optimiser: torch.optim.Optimizer, windows: Tensor, labels: Tensor, rows: Tensor) -> None:
        self.train()
        for batch in rows.split(BATCH):
            optimiser.zero_grad()
            nn.functional.cross_entropy(self(windows[batch]), labels[batch]).backward()
            optimiser.step()
            self.constrain()


def gradient_difference(mine: dict[str, Any], net: EegNet, early: bool, windows: Tensor, labels: Tensor) -> float:
    """Gives PyTorch our weights, and compares the loss and every gradient. Our fast order has no first batch norm."""
    tensors = list(net.parameters())
    tensors = tensors if early else [tensors[3], tensors[0], *tensors[4:]]
    for tensor, values in zip(tensors, mine["weights"], strict=True):
        tensor.data = torch.tensor(values, dtype=torch.float32).reshape(tensor.shape)
    loss = nn.functional.cross_entropy(net(windows[:BATCH]), labels[:BATCH])
    loss.backward()
    theirs = torch.cat([tensor.grad.flatten() for tensor in tensors])
    difference = float((torch.tensor(np.concatenate(mine["gradients"])) - theirs).norm() / theirs.norm())
    common.require(
        abs(loss.item() - mine["loss"]) < 1e-4 and difference < 1e-2,
        f"losses {mine['loss']} and {loss.item()}, gradients {difference:.1e} apart",
    )
    return difference


def speed(scratch: Path) -> None:
    common.header(
        "Network",
        "Windows",
        "Our epoch, ms",
        f"PyTorch {torch.__version__}, ms",
        "Times as fast",
        "Gradients differ by",
        "Our prediction, ms",
    )
    for name, filters, early, channels in (
        ("eegnet", 8, False, 3),
        ("eegnet", 8, False, 22),
        ("eegnet", 8, False, 64),
        ("eegnet-4-2", 4, True, 22),
    ):
        windows, rows = torch.randn(288, channels * SAMPLES), torch.arange(288)
        windows.numpy().tofile(scratch / "windows.f32")
        mine = common.ours("eegnet-speed", scratch / "windows.f32", channels, SAMPLES, filters, early)
        difference = gradient_difference(
            mine, EegNet(channels, SAMPLES, filters, early, dropout=0), early, windows, rows % 2
        )
        net = EegNet(channels, SAMPLES, filters, early)
        optimiser = torch.optim.Adam(net.parameters())
        seconds, _ = common.cpu_seconds(partial(net.epoch, optimiser, windows, rows % 2, rows), runs=4)
        times = (f"{1e3 * mine['epochSeconds']:.1f}", f"{1e3 * seconds:.0f}", f"{seconds / mine['epochSeconds']:.1f}")
        common.row(
            f"`{name}`",
            f"288 × {channels} × {SAMPLES}",
            *times,
            f"{difference:.0e}",
            f"{1e3 * mine['predictionSeconds']:.3f}",
        )


def train(windows: Tensor, data: dict[str, Any]) -> EegNet:
    """The procedure of EarlyStopping.cs, with the settings that our side reports."""
    shape, settings = data["trainer"]["shape"], data["trainer"]["training"]
    labels, trial_of = torch.tensor(data["labels"]), torch.tensor(data["trials"])
    trials = [(trial_of == trial).nonzero().flatten() for trial in trial_of.unique()]
    trained: list[Tensor] = []
    held_back: list[Tensor] = []
    for label in (0, 1):
        of_class = [trials[i] for i in torch.randperm(len(trials)) if labels[trials[i][0]] == label]
        count = math.ceil(settings["heldBack"] * len(of_class))
        held_back, trained = held_back + of_class[:count], trained + of_class[count:]
    checks = torch.cat([trial[torch.tensor([1, 3, 5]) * len(trial) // 6] for trial in held_back])

    net = EegNet(len(data["channels"]), SAMPLES, shape["temporalFilters"], dropout=shape["dropout"])
    optimiser, lowest, best, best_epoch = torch.optim.Adam(net.parameters(), settings["rate"]), math.inf, net, 0
    for epoch in range(1, settings["maxEpochs"] + 1):
        rows = torch.cat([trial[torch.randint(len(trial), (settings["windowsPerTrial"],))] for trial in trained])
        net.epoch(optimiser, windows, labels, rows[torch.randperm(len(rows))])
        with torch.no_grad():
            loss = nn.functional.cross_entropy(net.eval()(windows[checks]), labels[checks]).item()
        if loss < lowest - 1e-4:
            lowest, best, best_epoch = loss, copy.deepcopy(net), epoch
        if epoch - best_epoch >= settings["patience"]:
            break
    return best


def accuracy(scratch: Path) -> None:
    """Graz 2b: days 1 to 3 train, days 4 and 5 test.

    PyTorch's network goes through `bci import`, so one decoder scores both.
    """
    common.header("Person", "Ours", f"PyTorch {torch.__version__}")
    scores, model = [], scratch / "model.onnx"
    for person in ("01", "03", "04", "06", "08"):
        days = sorted((common.DATA / "graz-2b").glob(f"B{person}0*.edf"))
        common.bci("calibrate", *days[:3], "--classes", "left,right", "--pipeline", "eegnet", "-o", model)
        mine = common.bci("evaluate", *days[3:], "--model", model)["accuracy"]

        data = common.ours("eegnet-windows", scratch / "windows.f32", *days[:3])
        windows = torch.from_numpy(np.fromfile(scratch / "windows.f32", np.float32)).reshape(len(data["labels"]), -1)
        torch.onnx.export(train(windows, data), (windows[:1],), scratch / "net.onnx", dynamo=False)
        signal = (
            "--channels",
            ",".join(data["channels"]),
            "--rate",
            data["rateHz"],
            "--band",
            "7-30",
            "--standardise",
            data["memorySeconds"],
        )
        common.bci("import", scratch / "net.onnx", *signal, "--classes", "left,right", "-o", model)
        scores.append((mine, common.bci("evaluate", *days[3:], "--model", model)["accuracy"]))
        common.row(person, *(f"{score:.3f}" for score in scores[-1]))
    common.row("Mean", *(f"{score:.3f}" for score in np.mean(scores, axis=0)))


def main() -> None:
    parts = {"speed": speed, "accuracy": accuracy}
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        raise SystemExit(__doc__)
    torch.set_num_threads(1)
    torch.manual_seed(0)
    with tempfile.TemporaryDirectory() as folder:
        parts[sys.argv[1]](Path(folder))


if __name__ == "__main__":
    main()
