"""Exports the small LSTM models of tests/import/torch-lstm, with PyTorch's own inputs and results for each.

    /usr/bin/python3 scripts/generate/lstm-cases.py && npm run format
"""

import json
import warnings
from pathlib import Path

import torch
from torch import nn

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "import" / "torch-lstm"
STEPS, FEATURES, UNITS, CLASSES = 6, 5, 4, 3
BATCH_FIRST, TIME_MAJOR = (1, STEPS, FEATURES), (STEPS, 1, FEATURES)
OPEN_AXES = {"x0": {0: "first", 1: "second"}}


class Case(nn.Module):
    def __init__(self, compute, **layers):
        super().__init__()
        self.compute = compute
        for name, layer in layers.items():
            setattr(self, name, layer)

    def forward(self, *inputs):
        return self.compute(self, *inputs)


def lstm(features=FEATURES, batch_first=True, **options):
    return nn.LSTM(features, UNITS, batch_first=batch_first, **options)


def head(directions=1):
    return nn.Linear(directions * UNITS, CLASSES)


def state(layers=1):
    return nn.Parameter(torch.rand(layers, 1, UNITS) - 0.5)


def both_final_states(m, x):
    _, (hidden, _) = m.lstm(x)
    return m.head(torch.cat((hidden[-2], hidden[-1]), dim=1))


def all_results(m, x, *states):
    sequence, (hidden, cell) = m.lstm(x, states or None)
    return sequence, hidden, cell


def learned_states(m, x):
    states = tuple(each.expand(-1, x.size(0), -1).contiguous() for each in (m.hidden, m.cell))
    return m.head(m.lstm(x, states)[0][:, -1])


def explicit_zeros(m, x):
    zeros = torch.zeros(2, x.size(0), UNITS)
    return m.head(m.lstm(x, (zeros, zeros))[0][:, -1, :])


def computed_hidden(m, x, context):
    hidden = torch.tanh(m.project(context)).unsqueeze(0)
    return m.lstm(x, (hidden, torch.zeros(1, 1, UNITS)))[0]


def after_conv1d(m, x):
    return m.head(m.lstm(torch.relu(m.conv(x)).transpose(1, 2))[0][:, -1])


def text_line(m, x):
    columns = torch.relu(m.conv(x)).squeeze(2).permute(2, 0, 1)
    return m.head(m.lstm(columns)[0])


def spectrogram(m, x):
    frames = torch.relu(m.conv(x)).permute(0, 2, 1, 3).flatten(2)
    return m.head(m.lstm(frames)[0])


def tall_map(m, x):
    return m.head(m.lstm(torch.relu(m.conv(x)).squeeze(3).transpose(1, 2))[0]).mean(1)


def cases():
    """Each is a model, its inputs' shapes, and any open axes."""
    last_step = lambda m, x: m.head(m.lstm(x)[0][:, -1])
    every_step = lambda m, x: m.head(m.lstm(x)[0])
    two_way = {"bidirectional": True}
    return {
        "last-step": (Case(last_step, lstm=lstm(), head=head()), [BATCH_FIRST], OPEN_AXES),
        "time-major": (
            Case(lambda m, x: m.head(m.lstm(x)[0][-1]), lstm=lstm(batch_first=False, bias=False), head=head()),
            [TIME_MAJOR],
            OPEN_AXES,
        ),
        "stacked": (
            Case(lambda m, x: m.head(m.lstm(x)[1][0][-1]), lstm=lstm(num_layers=3, dropout=0.5), head=head()),
            [BATCH_FIRST],
        ),
        "explicit-zeros": (Case(explicit_zeros, lstm=lstm(num_layers=2), head=head()), [BATCH_FIRST], OPEN_AXES),
        "bidirectional-stacked": (
            Case(both_final_states, lstm=lstm(num_layers=2, **two_way), head=head(2)),
            [BATCH_FIRST],
        ),
        "bidirectional-last-step": (Case(last_step, lstm=lstm(**two_way), head=head(2)), [BATCH_FIRST]),
        "bidirectional-alone": (Case(lambda m, x: m.lstm(x)[0], lstm=lstm(**two_way)), [BATCH_FIRST]),
        "every-step": (Case(every_step, lstm=lstm(num_layers=2), head=head()), [BATCH_FIRST]),
        "tagger": (
            Case(
                lambda m, x: torch.log_softmax(m.head(m.norm(m.lstm(x)[0])), dim=2),
                lstm=lstm(batch_first=False),
                norm=nn.LayerNorm(UNITS),
                head=head(),
            ),
            [TIME_MAJOR],
        ),
        "mean": (Case(lambda m, x: m.head(m.lstm(x)[0].mean(1)), lstm=lstm(**two_way), head=head(2)), [BATCH_FIRST]),
        "time-major-mean": (
            Case(lambda m, x: m.head(m.lstm(x)[0].mean(0)), lstm=lstm(batch_first=False), head=head()),
            [TIME_MAJOR],
        ),
        "flipped": (Case(lambda m, x: m.lstm(x.flip(1))[0].flip(1), lstm=lstm()), [BATCH_FIRST]),
        "all-results": (Case(all_results, lstm=lstm()), [BATCH_FIRST]),
        "given-states": (Case(all_results, lstm=lstm()), [BATCH_FIRST, (1, 1, UNITS), (1, 1, UNITS)]),
        "given-stacked-states": (
            Case(all_results, lstm=lstm(batch_first=False, num_layers=2, **two_way)),
            [TIME_MAJOR, (4, 1, UNITS), (4, 1, UNITS)],
        ),
        "learned-states": (
            Case(learned_states, lstm=lstm(num_layers=2), head=head(), hidden=state(2), cell=state(2)),
            [BATCH_FIRST],
            OPEN_AXES,
        ),
        "computed-hidden": (
            Case(computed_hidden, lstm=lstm(), project=nn.Linear(CLASSES, UNITS)),
            [BATCH_FIRST, (1, CLASSES)],
        ),
        "encoder-decoder": (
            Case(lambda m, x, y: m.decoder(y, m.encoder(x)[1])[0], encoder=lstm(), decoder=lstm()),
            [BATCH_FIRST, (1, 3, FEATURES)],
        ),
        "after-conv1d": (
            Case(after_conv1d, conv=nn.Conv1d(2, FEATURES, 3, padding=1), lstm=lstm(), head=head()),
            [(1, 2, STEPS)],
        ),
        "after-pointwise-conv1d": (
            Case(after_conv1d, conv=nn.Conv1d(2, FEATURES, 1), lstm=lstm(), head=head()),
            [(1, 2, STEPS)],
        ),
        "text-line": (
            Case(
                text_line,
                conv=nn.Conv2d(1, FEATURES, (4, 3)),
                lstm=lstm(batch_first=False, **two_way),
                head=head(2),
            ),
            [(1, 1, 4, STEPS + 2)],
        ),
        "spectrogram": (
            Case(spectrogram, conv=nn.Conv2d(1, 2, (1, 3)), lstm=lstm(6), head=head()),
            [(1, 1, STEPS, 5)],
        ),
        "tall-map": (
            Case(tall_map, conv=nn.Conv2d(1, FEATURES, (1, 4)), lstm=lstm(), head=head()),
            [(1, 1, STEPS, 4)],
        ),
    }


def described(tensor):
    return {"shape": list(tensor.shape), "values": [round(value, 6) for value in tensor.flatten().tolist()]}


def main():
    warnings.simplefilter("ignore")
    torch.manual_seed(0)
    torch.set_num_threads(1)
    FOLDER.mkdir(exist_ok=True)
    results = {}
    for name, (model, shapes, *open_axes) in cases().items():
        inputs = tuple(torch.round(100 * (2 * torch.rand(shape) - 1)) / 100 for shape in shapes)
        outputs = model.eval()(*inputs)
        torch.onnx.export(
            model,
            inputs,
            str(FOLDER / f"{name}.onnx"),
            input_names=[f"x{index}" for index in range(len(inputs))],
            dynamic_axes=open_axes[0] if open_axes else None,
            opset_version=13,
        )
        outputs = outputs if isinstance(outputs, tuple) else (outputs,)
        results[name] = {"inputs": list(map(described, inputs)), "outputs": list(map(described, outputs))}
    (FOLDER / "results.json").write_text(json.dumps(results))


if __name__ == "__main__":
    main()
