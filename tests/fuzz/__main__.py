"""Runs atheris on one target: `python -m tests.fuzz TARGET SECONDS`.

The corpus grows in build/fuzz. An input that fails is written to findings/, where the tests run it.
"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["boxsim"]):
    from tests.fuzz.targets import TARGETS, seeds

name, seconds = sys.argv[1:]
corpus = Path("build", "fuzz", name)
corpus.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(seeds(name)):
    (corpus / f"seed-{number}").write_bytes(seed)
findings = Path(__file__).parent / "findings"
findings.mkdir(exist_ok=True)
options = [f"-max_total_time={seconds}", f"-artifact_prefix={findings}/{name}-", "-timeout=20"]
atheris.Setup(
    [sys.argv[0], str(corpus), "-max_len=4096", "-print_final_stats=1", *options], TARGETS[name]
)
atheris.Fuzz()
