"""Prints a detector's boxes and a stream's states as JSON: answers.py DETECTOR.zyn FRAME.pix DELAY.zyn"""

import json
import sys

import numpy as np
import zynapse

detector_path, frame_path, delay_path = sys.argv[1:]

with zynapse.Model(detector_path, on="model") as detector:
    _, channels, height, width = detector.inputs[0].shape
    picture = np.fromfile(frame_path, np.uint8).reshape(height, width, channels)
    detector.run(picture)
    boxes = [box._asdict() for box in detector.boxes()]
    detector.run(np.zeros_like(picture))
    black_boxes = len(detector.boxes())

with zynapse.Model(delay_path, on="model") as delay:

    def state_after(signal):
        return float(delay.run(np.full((1, 4), signal, np.float32), stream=True)[1][0, 3])

    states = [state_after(0.25), state_after(0.5)]
    delay.rewind()
    states.append(state_after(0.75))

print(json.dumps({"boxes": boxes, "blackBoxes": black_boxes, "states": states}))
