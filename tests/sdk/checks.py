"""The Python module's checks. hosted.test.ts runs one class of them, with the model and its frames in $CASE."""

import ctypes
import json
import os
import sys
import tempfile
import types
import unittest

import numpy as np
import zynapse

CASE = json.loads(os.environ["CASE"])
PICTURES = [np.fromfile(path, np.uint8).reshape(28, 28) for path in CASE["frames"]]
TAP_DEFER, TAP_STALL = 1, 2


class Checks(unittest.TestCase):
    def assert_exact(self, model):
        """The .out files are the reference interpreter's softmax, in steps of 1/256 from -128."""
        for picture, path, result in zip(PICTURES, CASE["frames"], CASE["results"]):
            expected = (np.fromfile(path.replace(".pix", ".out"), np.int8)[None] + np.float32(128)) / 256
            np.testing.assert_array_equal(model.run(picture), expected)
            self.assertEqual(model.answers(), [(result["index"], result["label"], result["score"])])

    def assert_fails(self, code, words, call, *arguments, **options):
        with self.assertRaisesRegex(zynapse.Error, words) as caught:
            call(*arguments, **options)
        self.assertEqual(caught.exception.code, code)


class Simulated(Checks):
    @classmethod
    def setUpClass(cls):
        cls.model = zynapse.Model(CASE["package"], on="model")

    def test_takes_pixels_floats_and_stored_values(self):
        model, picture = self.model, PICTURES[0]
        self.assertEqual((model.inputs, model.outputs), ([("image", (1, 1, 28, 28))], [("probabilities", (1, 10))]))
        self.assert_exact(model)
        expected = model.run(picture)
        for array in [picture / 255, (picture ^ 0x80).view(np.int8), np.asfortranarray(picture)]:
            model.run(PICTURES[1])
            np.testing.assert_array_equal(model.run(array), expected)
        self.assertEqual(len(model.answers(50)), 10)
        self.assertGreater(model.cycles, 0)

    def test_refuses_wrong_arrays(self):
        self.assert_fails("badInput", r"\(1, 28, 28, 1\), and not \(14, 56\)", self.model.run, PICTURES[0].reshape(14, 56))
        self.assert_fails("badInput", "not int64", self.model.run, PICTURES[0].astype(np.int64))
        self.assert_fails("badInput", "was given 2", self.model.run, *PICTURES)
        self.assert_fails("wrongCall", "no state", self.model.run, PICTURES[0], stream=True)
        self.assert_exact(self.model)


class Linux(Checks):
    tap_mode = property(fset=lambda _, mode: setattr(ctypes.c_int.in_dll(zynapse._library, "tap_mode"), "value", mode))

    def setUp(self):
        self.tap_mode = TAP_DEFER
        self.set_buffer(CASE["memoryBase"], 4 << 20)

    def set_buffer(self, physical, size):
        for name, text in [("phys_addr", hex(physical)), ("size", str(size))]:
            with open(f"{os.environ['MOCK_ROOT']}/sys/class/u-dma-buf/zynapse/{name}", "w") as file:
                print(text, file=file)

    def test_models_share_the_accelerator(self):
        with zynapse.Model(CASE["package"]) as first, zynapse.Model(CASE["package"]) as second:
            self.assert_exact(first)
            self.assert_exact(second)

    def test_bad_packages_and_memory_are_errors(self):
        with open(CASE["package"], "rb") as file, tempfile.NamedTemporaryFile() as damaged:
            package = file.read()
            damaged.write(package[:-1] + bytes([package[-1] ^ 1]))
            damaged.flush()
            self.assert_fails("badPackage", "damaged", zynapse.Model, damaged.name)
        self.assert_fails("badPackage", "not a Zynapse package", zynapse.Model, __file__)
        self.set_buffer(CASE["memoryBase"] + 64, 1 << 20)
        self.assert_fails("wrongCall", "misaligned", zynapse.Model, CASE["package"])
        self.set_buffer(CASE["memoryBase"], 8192)
        self.assert_fails("noMemory", "too small", zynapse.Model, CASE["package"])
        self.set_buffer(CASE["memoryBase"], 4 << 20)
        with zynapse.Model(CASE["package"]) as model:
            self.assert_exact(model)

    def test_calls_out_of_order_and_a_stall_are_errors(self):
        with zynapse.Model(CASE["package"]) as model:
            self.assert_fails("wrongCall", "Start one", model.wait)
            self.assert_fails("wrongCall", "no results", model.answers)
            model.start(PICTURES[0])
            self.assertFalse(model.poll())
            self.assert_fails("wrongCall", "Wait for it", model.start, PICTURES[1])
            self.assertEqual(model.wait().argmax(), CASE["results"][0]["index"])
            self.tap_mode = TAP_STALL
            self.assert_fails("timeout", "had not ended", model.run, PICTURES[0])
            self.tap_mode = TAP_DEFER
            self.assert_exact(model)
        self.assert_fails("wrongCall", "closed", model.run, PICTURES[0])

    def test_pynq_gives_the_bitstream_and_the_memory(self):
        class Buffer(np.ndarray):
            device_address = CASE["memoryBase"]

        def allocate(shape, dtype, cacheable):
            self.assertFalse(cacheable)
            zynapse._library.mock_memory.restype = ctypes.POINTER(ctypes.c_uint8)
            return np.ctypeslib.as_array(zynapse._library.mock_memory(), shape).view(dtype).view(Buffer)

        loaded = []
        sys.modules["pynq"] = types.SimpleNamespace(Overlay=loaded.append, allocate=allocate)
        self.set_buffer(0, 0)
        with zynapse.Model(CASE["package"], bitstream="zynapse.bit") as model:
            self.assert_exact(model)
        self.assertEqual(loaded, ["zynapse.bit"])


result = unittest.main(exit=False).result
print(result.testsRun, "passed")
sys.exit(not result.wasSuccessful())
