"""A convolution whose weights are 8 x 8 spectra, and which exports as the ONNX node zynapse.SpectralConv."""

import torch
from torch import nn

SIZE = 8
# A real kernel's other columns mirror these.
COLUMNS = SIZE // 2 + 1


def overlap_add(inputs, spectra, bias, kernel, padding):
    """`spectra` is [outputs, inputs, SIZE, COLUMNS, 2], and the stride is 1."""
    batch, _, height, width = inputs.shape
    tile = SIZE - kernel + 1
    filled = nn.functional.pad(inputs, (0, -width % tile, 0, -height % tile))
    tiles = torch.fft.rfft2(filled.unfold(2, tile, tile).unfold(3, tile, tile), s=(SIZE, SIZE))
    products = torch.einsum("biyxuv,oiuv->boyxuv", tiles, torch.view_as_complex(spectra))
    results = torch.fft.irfft2(products, s=(SIZE, SIZE)).permute(0, 1, 4, 5, 2, 3)
    whole_size = [side + kernel - 1 for side in filled.shape[2:]]
    whole = nn.functional.fold(results.reshape(batch, bias.shape[0] * SIZE**2, -1), whole_size, SIZE, stride=tile)
    first = kernel - 1 - padding
    return whole[:, :, first : height + padding, first : width + padding] + bias[:, None, None]


class Exported(torch.autograd.Function):
    @staticmethod
    def forward(_, inputs, spectra, bias, kernel, padding):
        return overlap_add(inputs, spectra, bias, kernel, padding)

    @staticmethod
    def symbolic(graph, inputs, spectra, bias, kernel, padding):
        attributes = {"kernel_shape_i": [kernel] * 2, "pads_i": [padding] * 4}
        return graph.op("zynapse::SpectralConv", inputs, spectra, bias, **attributes)


class SpectralConv(nn.Module):
    """Starts out equal to a square nn.Conv2d with a bias and a stride of 1."""

    def __init__(self, conv):
        super().__init__()
        self.kernel, self.padding = conv.kernel_size[0], conv.padding[0]
        # PyTorch correlates, and a product of spectra convolves.
        flipped = conv.weight.detach().flip(2, 3)
        self.spectra = nn.Parameter(torch.view_as_real(torch.fft.rfft2(flipped, s=(SIZE, SIZE))).contiguous())
        self.bias = nn.Parameter(conv.bias.detach().clone())

    def forward(self, inputs):
        run = Exported.apply if torch.onnx.is_in_onnx_export() else overlap_add
        return run(inputs, self.spectra, self.bias, self.kernel, self.padding)


def largest_bins(spectra, count):
    """A mask of each kernel's `count` largest bins. A bin and its mirror image count as one, and stay together."""
    sizes = spectra.norm(dim=-1)
    edge_columns, lower_rows = slice(0, None, COLUMNS - 1), slice(COLUMNS, None)
    sizes[:, :, lower_rows, edge_columns] = -1
    flat = sizes.flatten(2)
    mask = torch.zeros_like(flat).scatter(2, flat.topk(count).indices, 1.0).view_as(sizes)
    mask[:, :, lower_rows, edge_columns] = mask[:, :, 1 : COLUMNS - 1, edge_columns].flip(2)
    return mask.unsqueeze(-1)
