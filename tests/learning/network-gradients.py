"""Reads the networks of networks.ts as JSON, and prints autograd's gradient of each layer's weights but the last.

Each is int8 in Base64, scaled to its own largest value, with its inputs in the order of a channels-last map.
"""

import base64
import json
import sys

import torch
from torch.nn import functional

sys.dont_write_bytecode = True

from torch_network import nodes_of, parameters_of, run


def gradients(network):
    samples = torch.tensor(network["samples"], dtype=torch.float64).reshape(-1, *network["input"][1:])
    tensors = run(network, parameters_of(network, torch.float64), samples)
    functional.nll_loss(tensors["y"].log(), torch.tensor(network["truth"])).backward()

    nodes = list(nodes_of(network))
    maps = {output: tensors[inputs[0]].shape[1:] for output, operator, inputs, _ in nodes if operator == "Flatten"}
    for source, weights, _ in [inputs for _, operator, inputs, _ in nodes if operator in ("Conv", "Gemm")][:-1]:
        gradient = tensors[weights].grad
        gradient = gradient.reshape(-1, *maps[source]) if source in maps else gradient
        gradient = gradient.movedim(1, -1) * 127 / gradient.abs().max()
        yield base64.b64encode(gradient.round().to(torch.int8).numpy().tobytes()).decode()


torch.set_num_threads(1)
print(json.dumps({network["name"]: list(gradients(network)) for network in json.load(sys.stdin)}, indent=2))
