"""Compiles the hot path with mypyc while a wheel is built, if this machine can.

The compiled modules lie beside their sources, and Python prefers them. Without a C compiler the
wheel is plain Python, which behaves the same and is slower. BOXSIM_COMPILE=0 asks for that, and
BOXSIM_COMPILE=1 makes a failure to compile an error. An editable install is never compiled, since
its modules would go stale.
"""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGES = ("boxsim", "gateways", "feeds")
SHORTCUTS = Path(__file__).resolve().with_name("shortcuts.h")
SETUP = """
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mypyc.build import mypycify
from setuptools import setup
from setuptools.command.build_ext import build_ext

class InParallel(build_ext):
    # setuptools would compile the one library's many files one after another.
    def build_extensions(self):
        compile_files = self.compiler.compile

        def compile_each(sources, **options):
            with ThreadPoolExecutor(self.parallel) as pool:
                done = pool.map(lambda source: compile_files([source], **options), sources)
                return [built for each in done for built in each]

        self.compiler.compile = compile_each
        super().build_extensions()

jobs, shortcuts, *sources = sys.argv[1:]
options = ["--follow-imports=silent", "--ignore-missing-imports", *sources]
modules = mypycify(options, opt_level="3", debug_level="0", multi_file=True, group_name="_boxsim")
header = Path("build/__native_internal__boxsim.h")  # Each module's C includes it.
header.write_bytes(header.read_bytes() + Path(shortcuts).read_bytes())
if sys.platform == "linux":  # Calls within the library, and into Python, are then direct.
    direct = ["-fvisibility=hidden", "-fno-plt"]
    modules[0].extra_compile_args = [*modules[0].extra_compile_args, *direct]
setup(
    ext_modules=modules,
    cmdclass={"build_ext": InParallel},
    packages=[],
    script_args=["--quiet", "build_ext", "--build-lib", "built", "--parallel", jobs],
)
"""


class Compile(BuildHookInterface):
    def dependencies(self):
        return self.config["requires"] if _is_wanted() else []

    def initialize(self, version, build_data):
        self._folder = None
        if version == "editable" or not _is_wanted():
            return
        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        for package in PACKAGES:
            shutil.copytree(Path(self.root, package), folder / package)
        patterns = self.config["modules"]
        found = {path for pattern in patterns for path in folder.glob(f"{pattern}.py")}
        found -= {folder / f"{name}.py" for name in self.config["except"]}
        sources = sorted(str(it.relative_to(folder)) for it in found if it.stem != "__init__")
        if not compile_in(folder, sources):
            if os.environ.get("BOXSIM_COMPILE") == "1":
                raise RuntimeError("the compilation failed, and BOXSIM_COMPILE=1")
            self.app.display_warning("boxsim could not be compiled, and will be plain Python")
            return
        for path in (folder / "built").rglob(f"*{sysconfig.get_config_var('EXT_SUFFIX')}"):
            build_data["force_include"][str(path)] = str(path.relative_to(folder / "built"))
        build_data["pure_python"], build_data["infer_tag"] = False, True

    def finalize(self, version, build_data, artifact_path):
        if self._folder:
            self._folder.cleanup()


def compile_in(folder, sources):
    """Put the compiled modules in the folder's `built`, and say whether that worked."""
    command = [sys.executable, "-P", "-c", SETUP, str(os.cpu_count() or 1), SHORTCUTS, *sources]
    return subprocess.run(command, cwd=folder, check=False).returncode == 0


def _is_wanted():
    if (asked := os.environ.get("BOXSIM_COMPILE")) in ("0", "1"):
        return asked == "1"
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    headers = Path(sysconfig.get_path("include"), "Python.h")
    is_cpython = platform.python_implementation() == "CPython"
    return is_cpython and headers.exists() and shutil.which(compiler) is not None
