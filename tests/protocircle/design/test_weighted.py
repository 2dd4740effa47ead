import numpy as np

import lib
from lib.cycles import four_cycles
from lib.protographs import daughter

S = np.array([[1, 1, 0, 1, 4, 3], [1, 0, 1, 1, 3, 4], [0, 1, 1, 1, 3, 3], [0, 0, 1, 0, 3, 3]])
CHAIN = [(0, 3), (1, 2), (0, 1)]


def test_the_merges_follow_the_protograph():
    code = lib.build_code(S, 200, "weighted", chain=CHAIN)
    blocks = code.matrix(600).toarray().reshape(3, 200, 6, 200).sum(axis=3)
    assert (blocks == daughter(S, CHAIN[:1])[:, None]).all()


def test_light_bits_get_fewer_cycles_than_from_algorithm_1():
    def light_cycles(scheme):
        codes = (lib.build_code(S, 48, scheme, chain=CHAIN, seed=seed) for seed in range(3))
        return sum(four_cycles(code.matrix(48)[:, : 4 * 48]) for code in codes)

    assert light_cycles("weighted") < light_cycles("proto-circle")
