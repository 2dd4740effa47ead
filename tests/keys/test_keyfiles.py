import io

import numpy as np
import pytest

from lib.keys import keyfiles

BITS = np.random.default_rng(0).integers(0, 2, 128, np.uint8)
TEXT, HEX = "".join(map(str, BITS)), np.packbits(BITS).tobytes().hex()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


SAME_FORM = [
    f"{TEXT}\n",
    f"{TEXT[:64]}\r\n{TEXT[64:]}\r\n",
    "\n".join(TEXT) + "\n",
    ",".join(TEXT) + "\n",
    " ".join(TEXT) + "\n",
    "bit\r\n" + "\r\n".join(TEXT) + "\r\n",
    "b\n" + "\n".join(TEXT) + "\n",
    "sifted key\n" + "\n".join(TEXT) + "\n",
    f"{HEX}\n",
    f"{HEX[:16]}\n{HEX[16:]}\n".upper(),
    np.packbits(BITS).tobytes(),
    npy(BITS.astype(bool)),
    npy(BITS.astype(">i8").reshape(2, -1)),
]
OTHER_FORMS = [
    TEXT.encode("utf-16"),
    f"\ufeff# run 7\n{TEXT}",
    str(BITS.tolist()),
    "\n".join(f"{bit:.18e}" for bit in BITS),
    "\n".join(f'"{bit}"' for bit in BITS),
    ",key\n" + "".join(f"{i},{bool(bit)}\n" for i, bit in enumerate(BITS)),
    "time;bit\n" + "".join(f"{i},5;{bit}\n" for i, bit in enumerate(BITS)),
    "".join(f"{i}\t{bit}\n" for i, bit in enumerate(BITS)),
    "0x" + HEX,
    np.packbits(BITS).tobytes().hex(":"),
]


def raw(content):
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("content", SAME_FORM, ids=range(len(SAME_FORM)))
def test_a_key_is_written_as_it_was_read(content):
    key = keyfiles.read(raw(content))
    np.testing.assert_array_equal(key.bits, BITS)
    assert key.write(BITS) == raw(content)
    np.testing.assert_array_equal(keyfiles.read(key.write(BITS[8:])).bits, BITS[8:])


@pytest.mark.parametrize("content", OTHER_FORMS, ids=range(len(OTHER_FORMS)))
def test_keys_as_other_programs_save_them(content):
    key = keyfiles.read(raw(content))
    np.testing.assert_array_equal(key.bits, BITS)
    np.testing.assert_array_equal(keyfiles.read(key.write(1 - BITS)).bits, 1 - BITS)


def test_random_bytes_are_never_taken_for_text(rng):
    for size in rng.integers(32, 300, 500):
        content = rng.bytes(size)
        assert np.packbits(keyfiles.read(content).bits).tobytes() == content


BASES = "basis,bit\n" + "".join(f"{1 - bit},{bit}\n" for bit in BITS)


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        (BITS.tobytes(), "--format unpacked", {"format": "unpacked"}),
        (BASES, "--column", {"column": "bit"}),
        (BASES.partition("\n")[2], "--column", {"column": "2"}),
        (BASES + "x,\n", "--column", None),
        (TEXT + "2", "could be hex", None),
        (TEXT + "a", "could be hex", None),
        ("12 200 33 7", "could be hex", None),
        ("bit\n0\n1\nx\n1\n", "line 4", None),
        ("a key is not a sentence", "not text of 0 and 1", None),
        ("", "no key", None),
        (npy(np.arange(9)), "binary", None),
        (npy(BITS)[:-1], "whole .npy", None),
    ],
    ids=range(12),
)
def test_what_is_ambiguous_or_faulty_is_refused_with_the_way_out(content, cause, options):
    with pytest.raises(ValueError, match=cause):
        keyfiles.read(raw(content))
    if options:
        np.testing.assert_array_equal(keyfiles.read(raw(content), **options).bits, BITS)
