"""The weights of the sign network: a NumPy archive beside this module, in half precision."""

from functools import cache
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.vision.sign_net import NAMES, SignNet

VERSION = 1
BUNDLED = FilePath(__file__).with_name("sign_model.npz")


@cache
def read_sign_model(file: FilePath = BUNDLED) -> SignNet:
    with np.load(file) as archive:
        if archive["version"] != VERSION or tuple(archive["names"]) != NAMES:
            remedy = "Make it again with `python training/train_signs.py`."
            raise InputError.at(Place(file), "this model was made for other signs, or by another version", remedy)
        arrays = [archive[name].astype(np.float32) for name in sorted(archive) if name.startswith("arr_")]
    return SignNet(tuple(arrays[::2]), tuple(arrays[1::2]))


def write_sign_model(net: SignNet, file: FilePath = BUNDLED) -> None:
    arrays = [each.astype(np.float16) for layer in zip(net.weights, net.biases, strict=True) for each in layer]
    np.savez_compressed(file, *arrays, version=VERSION, names=NAMES)
