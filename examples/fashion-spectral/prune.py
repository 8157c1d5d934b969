"""Trains a small network on Fashion-MNIST, prunes its spectra to a quarter by ADMM, and writes spectral.onnx.

    sudo apt-get install dataset-fashion-mnist python3-torch python3-pil
    /usr/bin/python3 examples/fashion-spectral/prune.py
"""

import sys
from pathlib import Path

import torch
from torch import nn

from spectral_conv import SpectralConv, largest_bins

EXAMPLE = Path(__file__).resolve().parent
sys.path.append(str(EXAMPLE.parent / "fashion"))
from train import CLASSES, accuracy, read_split, to_tensors  # noqa: E402

CHANNELS = 24
BATCH = 100
# With their mirror images, these are at most 16 of a kernel's 64 weights.
KEPT_BINS = 8
DENSE_STEPS = 2400
ADMM_ROUNDS = 12
STEPS_A_ROUND = 75
RETRAINING_STEPS = 600
LEARNING_RATE = 0.004
# The penalty grows, so that a few rounds are enough to pull the weights onto their sparse copy.
FIRST_RHO = 0.0002
RHO_GROWTH = 1.5


class Network(nn.Module):
    def __init__(self):
        super().__init__()
        # With one input channel, the transforms would cost more than the products that they save.
        self.stem = nn.Conv2d(1, CHANNELS, 5)
        self.first = nn.Conv2d(CHANNELS, CHANNELS, 3, padding=1)
        self.second = nn.Conv2d(CHANNELS, CHANNELS, 3, padding=1)
        self.classify = nn.Linear(CHANNELS * 6 * 6, len(CLASSES))

    def forward(self, images):
        features = nn.functional.max_pool2d(torch.relu(self.stem(images)), 2)
        features = torch.relu(self.second(torch.relu(self.first(features))))
        return self.classify(torch.flatten(nn.functional.max_pool2d(features, 2), 1))


def batches(inputs, labels):
    while True:
        for batch in torch.randperm(len(inputs)).view(-1, BATCH):
            yield inputs[batch], labels[batch]


def descend(network, optimiser, batch, penalty=0):
    inputs, labels = batch
    optimiser.zero_grad()
    (nn.functional.cross_entropy(network(inputs), labels) + penalty).backward()
    optimiser.step()


def train(network, data, steps, after_step=lambda: None):
    optimiser = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, total_steps=steps)
    for _ in range(steps):
        descend(network, optimiser, next(data))
        schedule.step()
        after_step()


def sparse_copy(spectra):
    return spectra * largest_bins(spectra, KEPT_BINS)


def run_admm(network, data, spectra):
    """Alternates between training towards a sparse copy of the spectra, and choosing that copy again."""
    optimiser = torch.optim.Adam(network.parameters(), LEARNING_RATE / 2)
    copies = [sparse_copy(weights.detach()) for weights in spectra]
    differences = [torch.zeros_like(weights) for weights in spectra]
    for round_number in range(ADMM_ROUNDS):
        rho = FIRST_RHO * RHO_GROWTH**round_number
        for _ in range(STEPS_A_ROUND):
            distance = sum((w - z + u).square().sum() for w, z, u in zip(spectra, copies, differences))
            descend(network, optimiser, next(data), rho / 2 * distance)
        with torch.no_grad():
            copies = [sparse_copy(w + u) for w, u in zip(spectra, differences)]
            # The running difference is in units of 1 / rho.
            differences = [(u + w - z) / RHO_GROWTH for w, z, u in zip(spectra, copies, differences)]


def main():
    torch.manual_seed(0)
    torch.set_num_threads(1)
    data = batches(*to_tensors(*read_split("train")))
    test_inputs, test_labels = to_tensors(*read_split("t10k"))
    network = Network()

    def report(stage):
        print(f"{stage}: {accuracy(network, test_inputs, test_labels):.2%}", flush=True)

    train(network, data, DENSE_STEPS)
    report("dense")

    network.first, network.second = SpectralConv(network.first), SpectralConv(network.second)
    spectra = [network.first.spectra, network.second.spectra]
    run_admm(network, data, spectra)
    report("after ADMM")

    masks = [largest_bins(weights.detach(), KEPT_BINS) for weights in spectra]

    def prune():
        for weights, mask in zip(spectra, masks):
            weights.data *= mask

    prune()
    report("pruned")
    train(network, data, RETRAINING_STEPS, prune)
    report("retrained")

    torch.onnx.export(
        network,
        test_inputs[:1],
        str(EXAMPLE / "spectral.onnx"),
        input_names=["image"],
        output_names=["logits"],
        opset_version=13,
        custom_opsets={"zynapse": 1},
    )


if __name__ == "__main__":
    main()
