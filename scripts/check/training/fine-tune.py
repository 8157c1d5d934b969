"""Fine-tunes a float network in PyTorch, and prints its top-1 for each optimiser as JSON. index.ts calls it."""

import json
import sys
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "tests" / "learning"))

from torch_network import nodes_of, parameters_of, run

BATCH = 16
OPTIMISERS = {
    "Adam, 0.001": lambda parameters: torch.optim.Adam(parameters, 0.001),
    "Adam, 0.003": lambda parameters: torch.optim.Adam(parameters, 0.003),
    "SGD with momentum, 0.01": lambda parameters: torch.optim.SGD(parameters, 0.01, momentum=0.9),
}


def load(images, truth):
    return torch.from_numpy(np.load(images)).float().unsqueeze(1) / 255, torch.from_numpy(np.load(truth)).long()


def top1(job, optimiser_for):
    torch.manual_seed(0)
    network = job["network"]
    samples, truth = load(*job["samples"])
    *_, (logits, _, (_, *head), _), _ = nodes_of(network)
    parameters = parameters_of(network, torch.float32)
    # New classes start from zero, as they do on the board.
    for name in head:
        old = parameters[name].detach()
        parameters[name] = torch.cat([old, old.new_zeros(truth.max() + 1 - len(old), *old.shape[1:])]).requires_grad_()

    optimiser = optimiser_for(parameters.values())
    schedule = torch.optim.lr_scheduler.LambdaLR(optimiser, lambda epoch: 1 - epoch / job["epochs"])
    for _ in range(job["epochs"]):
        for batch in torch.randperm(len(samples)).split(BATCH):
            optimiser.zero_grad()
            functional.cross_entropy(run(network, parameters, samples[batch])[logits], truth[batch]).backward()
            optimiser.step()
        schedule.step()

    tests, answers = load(*job["tests"])
    with torch.no_grad():
        guesses = torch.cat([run(network, parameters, part)[logits].argmax(1) for part in tests.split(250)])
    return (guesses == answers).float().mean().item()


torch.set_num_threads(1)
JOB = json.load(sys.stdin)
print(json.dumps({name: top1(JOB, optimiser_for) for name, optimiser_for in OPTIMISERS.items()}))
