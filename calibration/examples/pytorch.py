"""Trains a small network with PyTorch, and exports it for `bci import`.

python pytorch.py run1.edf net.onnx
bci import net.onnx --channels C3,Cz,C4,P3,P4 --rate 250 --band 8-30 --classes left,right -o imported.onnx
bci calibrate run2.edf --from imported.onnx --classes left,right --rest rest -o model.onnx
"""

import sys

import mne
import torch

CHANNELS = ["C3", "Cz", "C4", "P3", "P4"]
CUES = {"left": 0, "right": 1}
FILTERS = 8


class LogPower(torch.nn.Module):
    def forward(self, sources: torch.Tensor) -> torch.Tensor:
        return sources.square().mean(dim=2).log()


# The filter is causal, as the live one is.
raw = mne.io.read_raw(sys.argv[1], preload=True).pick(CHANNELS).filter(8, 30, method="iir", phase="forward")
events, _ = mne.events_from_annotations(raw, CUES)
epochs = mne.Epochs(raw, events, tmin=1, tmax=3 - 1 / raw.info["sfreq"], baseline=None, preload=True)
windows = torch.tensor(epochs.get_data(units="uV"), dtype=torch.float32)
labels = torch.tensor(epochs.events[:, 2], dtype=torch.int64)

torch.manual_seed(0)
network = torch.nn.Sequential(
    torch.nn.Conv1d(len(CHANNELS), FILTERS, kernel_size=1, bias=False),
    LogPower(),
    torch.nn.BatchNorm1d(FILTERS),
    torch.nn.Linear(FILTERS, len(CUES)),
)
optimiser = torch.optim.AdamW(network.parameters(), lr=0.01)
for _ in range(100):
    optimiser.zero_grad()
    torch.nn.functional.cross_entropy(network(windows), labels).backward()
    optimiser.step()

torch.onnx.export(network.eval(), (windows[:1],), sys.argv[2], dynamo=False)
