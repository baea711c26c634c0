"""Make the weights of the sign network from drawings alone, in about three minutes of one core.

python training/train_signs.py [--seed 0] [--out FILE]

The hidden layers learn by Muon (Jordan et al., 2024), which steps along the momentum made orthogonal; the rest by Adam.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from sign_examples import Examples, Studio

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.formats.sign_model import BUNDLED, write_sign_model
from autonomy.vision.sign_net import CONVOLUTIONS, HIDDEN, PARTS, SIDE, SignNet, softmax

BATCH = 128
MUON_RATE, ADAM_RATE, DECAY = 0.025, 0.003, 0.02
WARM_UP = 40  # steps
BOX_WEIGHT, SPEED_WEIGHT = 12.0, 1.0  # against the loss of the names
HARD_SHARE = 0.35  # of each batch after the first pass, drawn by how wrong the network last was


def untrained(random: np.random.Generator) -> SignNet:
    shapes, side, channels = [], SIDE, 3
    for kernel, outputs in CONVOLUTIONS:
        shapes.append((kernel * kernel * channels, outputs))
        side, channels = (side - kernel) // 2 + 1, outputs
    shapes += [(side * side * channels, HIDDEN), (HIDDEN, PARTS[-1] + 4)]
    weights = [random.normal(0, (2 / shape[0]) ** 0.5, shape).astype("f4") for shape in shapes]
    weights[-1] *= 0.05
    return SignNet(tuple(weights), tuple(np.zeros(shape[1], "f4") for shape in shapes))


def gradients(net: SignNet, batch: Examples) -> tuple[list[Array], Array]:
    """Of the weights and then of the biases; and the chance that each example's right name or speed was denied."""
    layers, every = net.layers(batch.windows), np.arange(len(batch.names))
    names, speeds, boxes = np.split(layers[-1][1], PARTS, axis=1)
    names, speeds = softmax(names), softmax(speeds)
    names[every, batch.names] -= 1
    speeds[every, batch.speeds] -= 1
    speeds *= SPEED_WEIGHT * (batch.speeds >= 0)[:, None]
    boxes = BOX_WEIGHT * np.clip(boxes - batch.boxes, -0.1, 0.1) * (batch.names > 0)[:, None]
    slope, weights, biases = np.hstack((names, speeds, boxes)).astype("f4") / len(every), [], []
    for number in reversed(range(len(layers))):
        weights.insert(0, layers[number][0].T @ slope)
        biases.insert(0, np.ones(len(slope), "f4") @ slope)
        if number:
            below, slope = layers[number - 1][1], slope @ net.weights[number].T
            if number < len(CONVOLUTIONS):
                slope = _gathered(slope, below.shape, CONVOLUTIONS[number][0])
            slope = (slope.reshape(below.shape) * (below > 0)).reshape(-1, below.shape[-1])
    return weights + biases, -names[every, batch.names] - speeds[every, batch.speeds]


def _gathered(slope: Array, shape: tuple[int, ...], kernel: int) -> Array:
    side, total = (shape[1] - kernel) // 2 + 1, np.zeros(shape, "f4")
    slope = slope.reshape(shape[0], side, side, kernel, kernel, -1)
    for row, column in np.ndindex(kernel, kernel):
        total[:, row : row + 2 * side : 2, column : column + 2 * side : 2] += slope[:, :, :, row, column]
    return total


def _orthogonal(matrix: Array) -> Array:
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-7))
    for _ in range(4):
        gram = matrix.T @ matrix
        matrix = 3.4445 * matrix + matrix @ (2.0315 * gram @ gram - 4.775 * gram)
    return matrix


def train(net: SignNet, examples: Examples, steps: int, random: np.random.Generator) -> None:
    values, count = [*net.weights, *net.biases], len(examples.names)
    means, squares = ([np.zeros_like(each) for each in values] for _ in range(2))
    wrong, order = np.ones(count), np.arange(0)
    for step in range(steps):
        if len(order) < BATCH:
            hard = random.choice(count, int(HARD_SHARE * count) if step else 0, p=wrong**0.5 / (wrong**0.5).sum())
            order = random.permutation(np.concatenate((np.arange(count), hard)))
        chosen, order = order[:BATCH], order[BATCH:]
        slopes, wrong[chosen] = gradients(net, Examples(*(each[chosen] for each in examples)))
        rate = min((step + 1) / WARM_UP, 1 - step / steps)
        for number, (value, slope, mean, square) in enumerate(zip(values, slopes, means, squares, strict=True)):
            mean += 0.1 * (slope - mean)
            if 0 < number < len(net.weights) - 1:
                value *= 1 - rate * MUON_RATE * DECAY
                value -= rate * MUON_RATE * _orthogonal(0.9 * mean + 0.1 * slope)
            else:
                square += 0.01 * (slope * slope - square)
                value -= rate * ADAM_RATE * mean / (np.sqrt(square / (1 - 0.99 ** (step + 1))) + 1e-8)
        if step % 250 == 0:
            print(f"step {step} of {steps}, {time.process_time():.0f} s: {wrong[chosen].mean():.3f} wrong", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--examples", type=int, default=130_000)
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--out", type=Path, default=BUNDLED)
    given = parser.parse_args()
    opencv()
    studio, random = Studio(given.seed), np.random.default_rng(given.seed)
    net = untrained(random)
    train(net, studio.examples(given.examples), given.steps, random)
    write_sign_model(net, given.out)
    fresh = studio.examples(2000)
    right = net.judge(fresh.windows).names.argmax(axis=1) == fresh.names
    print(f"{right.mean():.1%} of new examples right, after {time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
