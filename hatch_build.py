"""Builds the wheel: one package, `boxsim`, with its hot path compiled if this machine can.

gateways/ and feeds/ stand at the top of the repository, and are installed inside `boxsim`, since
trading firms have packages of their own by those names.

mypyc's compiled modules lie beside their sources, and Python prefers them. Without a C compiler the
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
from fnmatch import fnmatch
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SUBPACKAGES = ("gateways", "feeds")
LIBRARY = "boxsim._native"  # Inside the package, so that no second name is installed.
LEFT_OUT = (*SUBPACKAGES, ".*", "*.py[cdo]", "__pycache__", "build", "dist")
# An editable install. The usual .pth file would make every top-level folder importable.
REDIRECT = """import importlib.util, sys

spec = importlib.util.spec_from_file_location(__name__, {real})
sys.modules[__name__] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[__name__])
"""
SHORTCUTS = Path(__file__).resolve().with_name("hatch_shortcuts.h")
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

jobs, shortcuts, library, *sources = sys.argv[1:]
options = ["--follow-imports=silent", "--ignore-missing-imports", *sources]
modules = mypycify(options, opt_level="3", debug_level="0", multi_file=True, group_name=library)
[header] = Path("build").rglob("__native_internal*.h")  # Each module's C includes it.
header.write_bytes(header.read_bytes() + Path(shortcuts).read_bytes())
modules[0].include_dirs.append(str(header.parent))  # mypyc forgets it for a dotted name.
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


class Build(BuildHookInterface):
    def dependencies(self):
        return self.config["requires"] if _is_wanted() else []

    def initialize(self, version, build_data):
        self._folder = tempfile.TemporaryDirectory()
        folder, root = Path(self._folder.name), Path(self.root)
        package = folder / "boxsim"
        build_data["force_include"][str(package)] = "boxsim"
        if version == "editable":
            package.mkdir()
            real = ascii(str(root / "boxsim" / "__init__.py"))
            (package / "__init__.py").write_text(REDIRECT.format(real=real))
            return
        gather(root, package)
        if _is_wanted():
            self._compile(folder, build_data)

    def finalize(self, version, build_data, artifact_path):
        self._folder.cleanup()

    def _compile(self, folder, build_data):
        patterns = self.config["modules"]
        found = {path for pattern in patterns for path in folder.glob(f"boxsim/{pattern}.py")}
        found -= {folder / f"boxsim/{name}.py" for name in self.config["except"]}
        sources = sorted(str(it.relative_to(folder)) for it in found if it.stem != "__init__")
        if compile_in(folder, LIBRARY, sources):
            shutil.copytree(folder / "built", folder, dirs_exist_ok=True)
            build_data["pure_python"], build_data["infer_tag"] = False, True
        elif os.environ.get("BOXSIM_COMPILE") == "1":
            raise RuntimeError("the compilation failed, and BOXSIM_COMPILE=1")
        else:
            self.app.display_warning("boxsim could not be compiled, and will be plain Python")


def gather(root, package):
    """Copy the three source folders into one package: without links, and without file modes."""
    for name, target in {"boxsim": package, **{its: package / its for its in SUBPACKAGES}}.items():
        for folder, subfolders, files in os.walk(root / name):
            subfolders[:] = _kept(subfolders)
            copy = target / Path(folder).relative_to(root / name)
            copy.mkdir()
            for file in _kept(files):
                shutil.copyfile(Path(folder, file), copy / file)


def _kept(names):
    return [name for name in names if not any(fnmatch(name, each) for each in LEFT_OUT)]


def compile_in(folder, library, sources):
    """Put the compiled modules in the folder's `built`, and say whether that worked."""
    jobs = str(os.cpu_count() or 1)
    command = [sys.executable, "-P", "-c", SETUP, jobs, SHORTCUTS, library, *sources]
    return subprocess.run(command, cwd=folder, check=False).returncode == 0


def _is_wanted():
    if (asked := os.environ.get("BOXSIM_COMPILE")) in ("0", "1"):
        return asked == "1"
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    headers = Path(sysconfig.get_path("include"), "Python.h")
    is_cpython = platform.python_implementation() == "CPython"
    return is_cpython and headers.exists() and shutil.which(compiler) is not None
