"""Exports one of torchvision's networks with seeded weights: export.py NAME FILE"""
import sys
from pathlib import Path

import torch
from torchvision import models


class Logits(torch.nn.Module):
    """A segmenter gives a dictionary."""

    def __init__(self, segmenter):
        super().__init__()
        self.segmenter = segmenter

    def forward(self, image):
        return self.segmenter(image)["out"]


def convnext_tiny():
    # With the default scale of 1e-6, no block would change its input.
    return models.convnext_tiny(layer_scale=0.1), 224


def deit_tiny():
    network = models.VisionTransformer(
        image_size=224, patch_size=16, num_layers=12, num_heads=3, hidden_dim=192, mlp_dim=768
    )
    # Both start as zeros.
    torch.nn.init.normal_(network.heads.head.weight, std=0.02)
    torch.nn.init.normal_(network.class_token, std=0.02)
    return network, 224


def lraspp():
    return Logits(models.segmentation.lraspp_mobilenet_v3_large(weights=None, weights_backbone=None)), 512


def lraspp_normalised():
    network, side = lraspp()
    # One pass in training mode gives the batch norms real statistics, so activations neither die nor explode.
    for layer in network.modules():
        if isinstance(layer, torch.nn.BatchNorm2d):
            layer.momentum = 1.0
    with torch.no_grad():
        network.train()(torch.nn.functional.interpolate(torch.rand(4, 3, 32, 32), size=256, mode="bilinear"))
    return network, side


NETWORKS = {network.__name__: network for network in (convnext_tiny, deit_tiny, lraspp, lraspp_normalised)}

if __name__ == "__main__":
    name, path = sys.argv[1], Path(sys.argv[2])
    torch.manual_seed(1)
    network, side = NETWORKS[name]()
    partial = path.with_suffix(".partial")
    torch.onnx.export(network.eval(), torch.rand(1, 3, side, side), str(partial), input_names=["image"], opset_version=14)
    partial.rename(path)
