"""A damaged or unwritable cache of compiled kernels costs only time."""

import os
import subprocess
import sys

SCRIPT = """
import resource, signal, sys
from sitefx_plugins._jit import entry_point, kernel

@kernel
def double(number):
    return 2 * number

if sys.argv[1:]:
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))
print(entry_point(double, "a test")(21))
"""


def test_an_emptied_or_unwritable_cache(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)

    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, script, *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.stdout == "42\n", done.stderr
        return done.stderr

    assert "could not be saved" in run("full")
    run()
    for ending in ("nbi", "nbc"):
        [file] = tmp_path.glob(f"cache/*/*.{ending}")
        file.write_bytes(b"")
        run()
        assert file.stat().st_size


def test_a_kernel_is_compiled_again_only_when_what_it_imports_changes(tmp_path):
    (package := tmp_path / "solvers").mkdir()
    for name, text in {
        "__init__": "",
        "deep": "NUMBER = 2",
        "helper": "from .deep import NUMBER",
        "other": "NUMBER = 5",
        "main": "from sitefx_plugins._jit import entry_point, kernel\nfrom . import helper\n"
        "@kernel\ndef number():\n    return helper.NUMBER\nprint(entry_point(number, 'it')())",
    }.items():
        (package / f"{name}.py").write_text(text)

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", "import solvers.main"]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout, "Compiling" in done.stderr

    assert run() == ("2\n", True)
    (package / "other.py").write_text("NUMBER = 6")
    assert run() == ("2\n", False)
    (package / "deep.py").write_text("NUMBER = 3")
    assert run() == ("3\n", True)


def test_the_solvers_do_not_share_their_sources():
    from sitefx_plugins._jit import sources_of
    from sitefx_plugins.forward.fd_sh._kernel import _advance
    from sitefx_plugins.forward.modes._roots import _find_roots

    folders = [{path.parent.name for path in sources_of(each)} for each in (_advance, _find_roots)]
    assert folders[0] & folders[1] <= {"forward", "sitefx_plugins"}
    assert "_secular.py" in [path.name for path in sources_of(_find_roots)]


def test_kernels_run_without_numbas_private_hooks(tmp_path):
    gone = """
from numba.core import cpu
cpu.CPUTargetOptions = object
import sitefx_plugins._jit as jit
import numba, types
def opaque(**options):
    return lambda function: (lambda *arguments: numba.njit(**options)(function)(*arguments))
jit.numba = types.SimpleNamespace(njit=opaque, none=numba.none)
"""
    (script := tmp_path / "script.py").write_text(
        gone
        + SCRIPT.replace("@kernel", "@stencil_part").replace(
            "entry_point, kernel", "entry_point, stencil_part"
        )
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert done.stdout == "42\n", done.stderr


def test_a_second_process_compiles_ahead_and_only_once(tmp_path):
    (tmp_path / "ahead.py").write_text(
        "from sitefx_plugins._jit import compile_ahead, entry_point, kernel\n"
        "@kernel\ndef double(number):\n    return 2 * number\n"
        "twice = entry_point(double, 'a test')\n"
        "def example():\n    twice(1)\n"
    )
    script = (
        "from ahead import *; compile_ahead(twice, example); "
        "print(twice(21), len(twice.stats.cache_hits))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for announcements in (1, 0):
        command = [sys.executable, "-c", script]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert (done.stdout, done.stderr.count("Compiling")) == ("42 1\n", announcements)
