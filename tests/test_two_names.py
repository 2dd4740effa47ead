"""Released names work under both packages, also in a project that has a `lib` of its own."""

import os
import pickle
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import lib

THEIRS = {"package": "lib/__init__.py", "module": "lib.py", "plain folder": "lib/helper.py"}
COMMAND = Path(sys.executable).with_name("protocircle")


def run(folder, *command, **environment):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def python(folder, program, **environment):
    (folder / "program.py").write_text(textwrap.dedent(program))
    return run(folder, sys.executable, "program.py", **environment)


def add_lib(folder, kind="package", source="OWNER = 'them'"):
    path = folder / THEIRS[kind]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(source)


def add_lib_that_must_not_be_imported(folder, kind="package"):
    add_lib(folder, kind, "import os; os.write(2, b'their lib was imported'); os._exit(3)")


@pytest.mark.parametrize("first", ["lib", "protocircle", "lib.channels", "protocircle.channels"])
def test_both_names_give_the_same_objects(tmp_path, first):
    program = f"""
        import sys
        import {first}
        import lib, protocircle
        assert "numba" not in sys.modules
        import lib.scan, protocircle.scan
        from lib.channels import BSC
        from protocircle import Code, channels
        assert Code is lib.Code and BSC is channels.BSC is protocircle.BSC
        assert sys.modules["lib.scan"] is sys.modules["protocircle.scan"]
        import lib.book.plots, lib.paper, protocircle.book.plots, protocircle.paper
        assert lib.book.plots is protocircle.book.plots and lib.paper is protocircle.paper
        assert protocircle.__all__ == lib.__all__
        for name in lib.__all__:
            assert getattr(protocircle, name) is getattr(lib, name)
        for name in ("lib.absent", "protocircle.absent"):
            try:
                __import__(name)
            except ModuleNotFoundError as error:
                print(error.name)
    """
    assert python(tmp_path, program).split() == ["lib.absent", "protocircle.absent"]


@pytest.mark.parametrize("kind", ["package", "module"])
@pytest.mark.parametrize("order", ["lib, protocircle", "protocircle, lib"])
def test_a_project_keeps_its_own_lib(tmp_path, kind, order):
    add_lib(tmp_path, kind)
    program = f"import {order}; print(lib.OWNER, protocircle.binary_entropy(0.5))"
    assert python(tmp_path, program).split() == ["them", "1.0"]


def test_a_plain_folder_of_modules_stays_the_projects(tmp_path):
    add_lib(tmp_path, "plain folder")
    program = """
        import protocircle, lib.helper
        print(lib.helper.OWNER, hasattr(lib, "BSC"), protocircle.binary_entropy(0.5))
    """
    assert python(tmp_path, program).split() == ["them", "False", "1.0"]


def test_a_folder_without_modules_hides_nothing(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/libz.so").touch()
    program = "import protocircle, lib; print(lib.BSC is protocircle.BSC)"
    assert python(tmp_path, program) == "True\n"


@pytest.mark.parametrize("package", ["lib", "protocircle"])
def test_a_former_module_leaves_the_function_of_its_name_alone(tmp_path, package):
    program = f"""
        from {package}.design.anneal import anneal as first
        from {package}.design import anneal
        print(anneal is first)
    """
    assert python(tmp_path, program) == "True\n"


def test_the_paper_needs_nothing_of_protocircle(tmp_path):
    program = """
        import sys
        sys.modules["protocircle"] = None
        import lib, lib.paper
        code = lib.load_code("C3")
        print(lib.error_rates(code, lib.BSC(0.01), 512, frames=20).fer, lib.paper.rings([[2, 6]]))
    """
    assert python(tmp_path, program).split() == ["0.0", "1"]


@pytest.mark.parametrize("module", ["lib", "lib.book.pdf", "protocircle.book.pdf"])
def test_former_modules_still_run(tmp_path, module):
    assert run(tmp_path, sys.executable, "-W", "error", "-m", module, "--help").startswith("usage")


def test_a_lib_that_joins_the_path_later_keeps_its_modules(tmp_path):
    add_lib(tmp_path / "later")
    (tmp_path / "later/lib/channels.py").write_text("OWNER = 'them'")
    program = """
        import sys, protocircle.channels
        sys.path.insert(0, "later")
        import lib.channels
        print(lib.channels.OWNER)
    """
    assert python(tmp_path, program).split() == ["them"]


@pytest.mark.parametrize("kind", THEIRS)
@pytest.mark.parametrize("command", [[COMMAND], [sys.executable, "-m", "protocircle"]])
def test_the_command_leaves_another_lib_alone(tmp_path, kind, command):
    add_lib_that_must_not_be_imported(tmp_path, kind)
    path = os.pathsep.join([str(tmp_path), *sys.path])
    assert lib.__version__ in run(tmp_path, *command, "--version", PYTHONPATH=path)


def test_kernels_cached_as_lib_do_not_import_another_lib(tmp_path):
    program = """
        from {}.construction.stream import below, stream
        print(below(stream(0), 1000))  # the kernel that compiles soonest
    """
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    expected = python(tmp_path, program.format("lib"), **cache)
    add_lib_that_must_not_be_imported(tmp_path)
    assert python(tmp_path, program.format("protocircle"), **cache) == expected
    again = python(tmp_path, program.format("protocircle"), NUMBA_DEBUG_CACHE="1", **cache)
    assert "data loaded" in again and "data saved" not in again


def test_spawned_processes_get_codes_and_channels_beside_another_lib(tmp_path, c3):
    add_lib_that_must_not_be_imported(tmp_path)
    program = """
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context
        from protocircle import BSC, load_code, minimum_rates

        if __name__ == "__main__":
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                rates = minimum_rates(load_code("C3"), BSC(0.03), frames=4, seed=0, executor=pool)
            print(rates.tolist())
    """
    expected = lib.minimum_rates(c3, lib.BSC(0.03), frames=4, seed=0)
    assert python(tmp_path, program).strip() == str(expected.tolist())


@pytest.mark.parametrize("package", ["lib", "protocircle"])
@pytest.mark.parametrize(
    "released",
    [
        "support.integrity DecodingError",
        "support.recording record",
        "codec.report Report",
        "simulation ErrorRates",
    ],
)
def test_the_names_in_released_pickles_are_found(package, released):
    module, name = released.split()
    assert pickle.loads(f"c{package}.{module}\n{name}\n.".encode()) is getattr(lib, name)


def test_a_pickle_opens_under_the_other_name(tmp_path, c3):
    content = pickle.dumps(c3)
    assert b"lib.code" in content
    (tmp_path / "code.pickle").write_bytes(content)
    program = """
        import pathlib, pickle, protocircle
        path = pathlib.Path("code.pickle")
        code = pickle.loads(path.read_bytes())
        assert type(code) is protocircle.Code
        path.write_bytes(pickle.dumps(code))
    """
    python(tmp_path, program)
    program = """
        import lib, pathlib, pickle
        code = pickle.loads(pathlib.Path("code.pickle").read_bytes())
        assert type(code) is lib.Code
        print(code.fingerprint)
    """
    assert python(tmp_path, program).strip() == c3.fingerprint


@pytest.mark.parametrize("command", [[COMMAND], [sys.executable, "-m", "protocircle"]])
def test_a_command_shares_its_compiled_kernels_with_programs_that_import_lib(tmp_path, command):
    run(tmp_path, *command, "info", "C2", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    kernels = [path.name for path in tmp_path.glob("cache/**/*.nbi")]
    assert kernels and not any("by_path" in name for name in kernels)
