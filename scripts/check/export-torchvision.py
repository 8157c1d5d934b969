"""Exports torchvision networks with seeded weights: export-torchvision.py FOLDER NAME..."""
import sys
from pathlib import Path

import torch
import torchvision

IMAGE = (3, 224, 224)


def seeded_network(name):
    torch.manual_seed(1)
    options = {"aux_logits": False, "init_weights": False} if name == "googlenet" else {}
    network = getattr(torchvision.models, name)(**options)
    for layer in network.modules():
        if isinstance(layer, (torch.nn.Conv2d, torch.nn.Linear)):
            torch.nn.init.kaiming_normal_(layer.weight)
            if layer.bias is not None:
                torch.nn.init.normal_(layer.bias, std=0.1)
        if isinstance(layer, torch.nn.BatchNorm2d):
            torch.nn.init.uniform_(layer.weight, 0.5, 1.5)
            torch.nn.init.normal_(layer.bias, std=0.2)
            layer.momentum = 1.0
    # One pass in training mode gives the batch norms real statistics, so activations neither die nor explode.
    with torch.no_grad():
        network.train()(torch.rand(4, *IMAGE))
    return network.eval()


def main(folder, names):
    for name in names:
        path = Path(folder) / f"{name}.onnx"
        if not path.exists():
            partial = path.with_suffix(".partial")
            torch.onnx.export(seeded_network(name), torch.rand(1, *IMAGE), str(partial), input_names=["image"])
            partial.rename(path)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
