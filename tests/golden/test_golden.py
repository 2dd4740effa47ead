"""What stored files rely on. If a test here fails, mend the library: never rewrite these files.

`code-v1.npz` is a saved code of n = 256. `decoder-v1.npz` holds, for each of four `lengths`, 24
frames near threshold (`x`, `word`, `llr`) and the decoder's exact output. Frames 0 to 7 come from
a BSC and 8 to 11 from a Gaussian channel. The rest have erasures and known bits too; 20 and 21
are overconfident, 22 has a wrong known bit, and 23 has huge LLRs of the wrong sign.
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lib

HERE = Path(__file__).parent
FINGERPRINTS = {
    "C1": "587917e6851b51b5648e1486f22c5499ba11c38948d704d20aa186ffe2ea815a",
    "C2": "8afa38efda3c40523d6a9b67fa785210ad65ca8a3125c53d195805386d9a124c",
    "C3": "c241542b373a52c89ef3897dab55c0a684a15083d9f47977eb9d344505ed2e0f",
    "C1-ldpca": "c5f913e9bd248072b8ecd228b20951879400c2d4c614222a727b6c8f3da8f82b",
    "C2-ldpca": "178119d78d408e3d1b1f3c3a3c79d35683ad9dababcd8620df4cf5818149e5eb",
    "C3-ldpca": "52edba3fa012bb9e13a062c5f5a7d64c93084b4daff24d837caf14e4d72d8853",
}


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_shipped_code_never_changes(name):
    assert lib.load_code(name).fingerprint == FINGERPRINTS[name]


def test_a_code_file_of_version_1_loads_and_encodes_as_it_did():
    code = lib.load_code(HERE / "code-v1.npz")
    assert code.fingerprint == "2a1720d67962fd28413706853100fa5bcf7c7107d4e6aa5c3d564f0bf43e1c13"
    assert (code.n, code.min_length, code.length) == (256, 8, 256)
    assert code.info["protograph"] == [[1, 2, 1, 3], [1, 0, 2, 5]]
    with np.load(HERE / "decoder-v1.npz") as golden:
        np.testing.assert_array_equal([code.encode(x) for x in golden["x"]], golden["word"])


def test_the_decoder_gives_the_same_bits_after_the_same_iterations():
    code = lib.load_code(HERE / "code-v1.npz")
    with np.load(HERE / "decoder-v1.npz") as golden:
        for i, m in enumerate(golden["lengths"]):
            out = code.decode(golden["word"][i, :, :m], golden["llr"][i])
            for field in ("bits", "converged", "iterations"):
                np.testing.assert_array_equal(getattr(out, field), golden[field][i], field)


def test_a_generic_cpu_gives_them_too(pytestconfig, tmp_path):
    cache = getattr(pytestconfig, "cache", None)
    folder = tmp_path if cache is None else cache.mkdir("numba-generic")
    environment = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(folder)}
    environment.pop("NUMBA_CPU_FEATURES", None)
    run = subprocess.run(
        [sys.executable, __file__], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


if __name__ == "__main__":
    test_the_decoder_gives_the_same_bits_after_the_same_iterations()
