"""Runs a network in PyTorch that is given as tests/import/onnx-file.ts takes it."""

import re

import torch
from torch.nn import functional


def convolution(values, weights, bias, strides, dilations, pads, group, **_):
    top, left, bottom, right = pads
    return functional.conv2d(functional.pad(values, (left, right, top, bottom)), weights, bias, strides, 0, dilations, group)


OPERATORS = {
    "Conv": convolution,
    "Gemm": lambda values, weights, bias, **_: functional.linear(values, weights, bias),
    "MaxPool": lambda values, kernel_shape, strides, pads, **_: functional.max_pool2d(values, kernel_shape, strides, pads[0]),
    "AveragePool": lambda values, kernel_shape, strides, pads: functional.avg_pool2d(
        values, kernel_shape, strides, pads[0], count_include_pad=False
    ),
    "GlobalAveragePool": lambda values: values.mean((2, 3), keepdim=True),
    "Flatten": lambda values, **_: values.flatten(1),
    "Concat": lambda *values, axis: torch.cat(values, axis),
    "Add": torch.add,
    "Mul": torch.mul,
    "Clip": lambda values, low, high: values.clamp(low.item(), high.item()),
    "Relu": functional.relu,
    "LeakyRelu": functional.leaky_relu,
    "Sigmoid": torch.sigmoid,
    "Tanh": torch.tanh,
    "HardSwish": functional.hardswish,
    "Softmax": lambda values, **_: values.softmax(1),
}


def parameters_of(network, dtype):
    return {
        name: torch.tensor(constant["values"], dtype=dtype).reshape(constant["shape"]).requires_grad_()
        for name, constant in network["floats"].items()
    }


def nodes_of(network):
    """The output, operator, inputs and attributes of each."""
    for node in network["nodes"]:
        text, attributes = (node, {}) if isinstance(node, str) else node
        output, operator, *inputs = re.findall(r"\w+", text)
        yield output, operator, inputs, attributes


def run(network, parameters, samples):
    """Every tensor, by its name."""
    tensors = {**parameters, "x": samples}
    for output, operator, inputs, attributes in nodes_of(network):
        tensors[output] = OPERATORS[operator](*(tensors[name] for name in inputs), **attributes)
    return tensors
