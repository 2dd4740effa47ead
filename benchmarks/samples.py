"""The codec on pictures and signals: its sizes beside other compressors', and its speed."""

import multiprocessing
import os
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from typing import Any

import imagecodecs
import numpy as np
from PIL import Image
from skimage import data

import lib

from .timing import header, row, timed

SEED = 11
RIVALS = {
    "JPEG XL": lambda x: imagecodecs.jpegxl_encode(x, lossless=True, effort=7),
    "WebP": lambda x: imagecodecs.webp_encode(x, lossless=True),
    "JPEG-LS": imagecodecs.jpegls_encode,
}


def _cut(x: Any, y: Any, **options: Any) -> tuple[lib.Report, float, float]:
    """The part's report, and the seconds to cut it and to decode it."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        np.save("x.npy", x)
        side = None
        if y is not None:
            np.save(side := "y.npy", y)
        lib.encode_file("x.npy", "x.swc", **options)
        how = {"side": side, "repeats": 1}
        cutting, report = timed(lib.extract_file, "x.swc", "part.swc", alone=y is None, **how)
        decoding, _ = timed(lib.decode_file, "part.swc", "out.npy", **how)
        assert np.array_equal(np.load("out.npy"), x)
    return report, cutting, decoding


def _views() -> tuple[Any, Any, Any]:
    """The left view, the right one, and that one warped by the true disparity."""
    left, right, disparity = data.stereo_motorcycle()
    rows, columns = np.indices(disparity.shape)
    known = np.isfinite(disparity)
    shift = np.where(known, disparity, np.median(disparity[known]))
    return left, right, right[rows, np.rint(columns - shift).clip(0).astype(int)]


def sizes() -> None:
    left, right, warped = _views()
    rng = np.random.default_rng(SEED)
    x = np.rint(rng.normal(0, 300, 200_000)).astype("i2")
    cases = {
        "motorcycle | right view, warped": (left, warped),
        "motorcycle | right view": (left, right),
        "motorcycle | astronaut": (left, data.astronaut()),
        "motorcycle | none": (left, None),
        "astronaut | none": (data.astronaut(), None),
        "sensor | gain −2, offset, lag 37": (x, 27315 - 2 * np.roll(rng.normal(x, 2), 37)),
    }
    header("X", "Y", "ours", "our model's entropy", *RIVALS)
    for name, (x, y) in cases.items():
        report = _cut(x, y)[0]
        entropy = report.entropy * 8 * report.original / report.samples
        others = [f"{8 * len(f(x)) / x.size:.2f}" if x.ndim > 1 else "" for f in RIVALS.values()]
        row(name, f"{report.bits:.2f}", f"{entropy:.2f}", *others)


def _timed_pair(size: tuple[int, int], threads: str, **options: Any) -> tuple[float, float, float]:
    """Seconds a megapixel to cut and to decode the warped pair, tiled to this size; megabytes."""
    os.environ["PROTOCIRCLE_THREADS"] = threads
    pair = _views()[::2]
    _cut(*(np.asarray(Image.fromarray(view).reduce(4)) for view in pair), **options)
    pair = [np.tile(view, (6, 6, 1))[: size[0], : size[1]] for view in pair]
    _, *seconds = _cut(*pair, **options)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return *(1e6 * time / np.prod(size) for time in seconds), memory


def _apart(*arguments: Any, **options: Any) -> tuple[float, float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed_pair, *arguments, **options).result()


def speed() -> None:
    """With a code of its own, a picture is coded as in version 1."""
    header("one thread", "version 2", "version 1", "times as fast")
    new, old = _apart((500, 741), "1"), _apart((500, 741), "1", code="A16384")
    for verb, ours, former in zip(("cutting", "decoding"), new, old, strict=False):
        row(verb, f"{ours:.1f} s/MP", f"{former:.1f} s/MP", f"{former / ours:.1f}")


def photograph() -> None:
    header("megapixels, two threads", "cutting", "decoding", "peak memory")
    for size in ((1000, 1500), (3000, 4000)):
        cutting, decoding, memory = _apart(size, "2")
        seconds = (f"{time:.1f} s/MP" for time in (cutting, decoding))
        row(np.prod(size) / 1e6, *seconds, f"{memory:.0f} MB")
