"""The compose file and the docs' CI jobs, against the schemas that check-jsonschema bundles."""

import sys

import pytest

from tests.support.docs import blocks
from tests.support.host import REPOSITORY, run

GITHUB, GITLAB = blocks("docs/docker.md", "yaml")
FILES = {
    "compose-spec": (REPOSITORY / "docker" / "compose.yaml").read_text(),
    "github-workflows": GITHUB,
    "gitlab-ci": GITLAB,
}


@pytest.mark.parametrize("schema", FILES)
def test_it_fits_the_schema(schema, tmp_path):
    (file := tmp_path / "file.yaml").write_text(FILES[schema])
    result = run(sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema, file)
    assert result.returncode == 0, result.stdout + result.stderr
