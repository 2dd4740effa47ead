"""What was encoded is what comes back, as the format's own reader sees it."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import lib
from lib.codec import images, tiff

pytestmark = pytest.mark.filterwarnings("ignore:.*come back without", "ignore:0 is white")

A = np.array([[1, 2, 3], [4, 5, 6]])
TURNED = [(274, "H", 1, 6, True)]
MISREAD_BY_PILLOW = [
    (A.astype("i2"), {"byteorder": ">", "compression": "zlib"}),
    (A.astype("u1"), {"extratags": TURNED}),
    (np.stack([A, A + 10]).astype("u2"), {"imagej": True, "truncate": True}),
    (A.astype("u1"), {"photometric": "miniswhite"}),
    (A.astype("i2"), {}),
]


def assert_comes_back(name, expected):
    report = lib.encode_file(name, "x.swc", overwrite=True)
    assert report.original == expected.nbytes
    for out, read in (("out.npy", np.load), ("out.tif", tifffile.imread)):
        lib.decode_file("x.swc", out, overwrite=True)
        np.testing.assert_array_equal(read(out), expected, strict=True)


@pytest.mark.parametrize(("x", "options"), MISREAD_BY_PILLOW)
def test_tiffs_that_pillow_misreads(x, options):
    tifffile.imwrite("x.tif", x, **options)
    assert_comes_back("x.tif", x)
    np.save("x.npy", x)
    as_tiff = lib.encode_file("x.npy", "a.swc", sides=["x.tif"])
    assert as_tiff == lib.encode_file("x.npy", "b.swc", sides=["x.npy"])


def random_tiff(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    dtype = pick("?", "u1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8")
    photometric, bands = pick(
        *[("minisblack", n) for n in (1, 1, 2, 5)],
        *[("miniswhite", 1), ("rgb", 3), ("rgb", 4), ("separated", 4), ("cielab", 3)],
    )
    options = {
        "photometric": photometric,
        "byteorder": pick("<", ">"),
        "bigtiff": pick(False, True),
        "compression": pick(None, "zlib", "lzma"),
        "extratags": pick([], [(274, "H", 1, int(rng.integers(1, 9)), True)]),
        **pick({}, {"tile": (16, 16)}, {"rowsperstrip": 2}),
        **pick({}, {"metadata": None}),
    }
    if options["compression"] and dtype[-1] in "124":
        options["predictor"] = pick(False, True)
    shape = tuple(rng.integers(1, 8, 2))
    if bands > 1:
        dtype = "u1" if dtype == "?" else dtype
        options["planarconfig"] = pick("contig", "separate")
        shape = (*shape, bands) if options["planarconfig"] == "contig" else (bands, *shape)
    shape = pick((), (), (3,), (2, 2)) + shape
    x = np.frombuffer(rng.bytes(8 * np.prod(shape)), "u1" if dtype == "?" else dtype)
    x = x[: np.prod(shape)].reshape(shape)
    tifffile.imwrite("x.tif", x > 127 if dtype == "?" else x, **options)


@pytest.mark.parametrize("seed", range(100))
def test_any_layout_that_tifffile_writes(seed):
    random_tiff(np.random.default_rng(seed))
    assert_comes_back("x.tif", tifffile.imread("x.tif"))


def random_image(rng, mode):
    size = tuple(rng.integers(1, 20, 2).tolist())
    if mode == "P":
        return random_image(rng, "RGB").quantize(int(rng.integers(2, 40)))
    return Image.frombytes(mode, size, rng.bytes(4 * size[0] * size[1]))


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "packbits", "tiff_adobe_deflate"])
@pytest.mark.parametrize("mode", ["1", "L", "LA", "RGB", "RGBA", "CMYK", "I;16", "I"])
def test_any_tiff_that_pillow_writes(rng, mode, compression):
    image = random_image(rng, mode)
    image.save("plain.tif")
    image.save("x.tif", compression=compression)
    assert_comes_back("x.tif", tifffile.imread("plain.tif"))


@pytest.mark.parametrize(("mode", "compression"), [("1", "group4"), ("L", "tiff_lzw")])
def test_white_as_zero_under_a_compression_that_tifffile_lacks(rng, mode, compression):
    image = random_image(rng, mode)
    image.save("plain.tif", tiffinfo={262: 0})
    image.save("x.tif", tiffinfo={262: 0}, compression=compression)
    assert_comes_back("x.tif", tifffile.imread("plain.tif"))
    with tifffile.TiffFile("out.tif") as out:
        assert out.pages.first.photometric == tifffile.PHOTOMETRIC.MINISWHITE


@pytest.mark.parametrize(
    ("suffix", "modes"),
    [
        ("png", "1 L LA P RGB RGBA I;16"),
        ("bmp", "1 L P RGB"),
        ("ppm", "1 L RGB I;16"),
        ("tga", "1 L LA P RGB RGBA"),
        ("gif", "L P"),
        ("webp", "RGB RGBA"),
        ("jpg", "L RGB CMYK"),
    ],
)
def test_any_other_layout_that_pillow_writes(rng, suffix, modes):
    def seen(name):
        with Image.open(name) as image:
            return np.asarray(image.convert("RGB") if image.mode == "P" else image)

    for mode in modes.split():
        random_image(rng, mode).save(f"x.{suffix}")
        lib.encode_file(f"x.{suffix}", "x.swc", overwrite=True)
        written = 0
        for out in ("out.png", "out.bmp", "out.ppm", "out.tga", "out.webp", "out.tif"):
            try:
                lib.decode_file("x.swc", out, overwrite=True)
            except ValueError as error:
                assert "exactly" in str(error)
            else:
                back = tifffile.imread(out) if out == "out.tif" else seen(out)
                np.testing.assert_array_equal(back, seen(f"x.{suffix}"))
                written += 1
        assert written


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tif"])
def test_a_rotation_that_is_dropped_is_said_aloud(rng, suffix):
    image, exif = random_image(rng, "RGB"), Image.Exif()
    exif[274] = 6
    image.save(f"turned.{suffix}", exif=exif)
    with pytest.warns(UserWarning, match="rotation.*--plain"):
        lib.encode_file(f"turned.{suffix}", "turned.swc")
    image.save(f"upright.{suffix}")
    with warnings.catch_warnings(action="error"):
        lib.encode_file(f"upright.{suffix}", "upright.swc")


@pytest.mark.parametrize("options", [{"photometric": "miniswhite"}, {"extratags": TURNED}])
@pytest.mark.parametrize("how", [{"side": "y.tif"}, {"rate": 0.6}])
def test_a_part_cut_for_pillows_reading_still_decodes(rng, monkeypatch, options, how):
    x = rng.integers(4, 250, (40, 50), dtype="u1")
    tifffile.imwrite("x.tif", x, **options)
    tifffile.imwrite("y.tif", x + rng.integers(0, 2, x.shape, dtype="u1"), **options)
    with monkeypatch.context() as release:
        release.setattr(tiff, "read", images.as_pillow_sees)
        lib.encode_file("x.tif", "x.swc", code="A1024")
        lib.extract_file("x.swc", "part.swc", **how)
    lib.extract_file("part.swc", "again.swc", side="y.tif")
    for part in ("part.swc", "again.swc"):
        lib.decode_file(part, "out.npy", side="y.tif", overwrite=True)
        stored = images.as_pillow_sees(Path("x.tif")).samples
        np.testing.assert_array_equal(np.load("out.npy"), stored)
