import json

import jsonschema
import pytest

from autonomy.formats.bundled import bundled
from autonomy.formats.yaml_file import read_yaml


@pytest.mark.parametrize("kind", ["vehicle", "scenario"])
def test_the_schema_accepts_the_bundled_files_and_refuses_a_misspelt_key(cli, kind):
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema", kind).stdout))
    files = [read_yaml(file) for file in bundled(kind).values()]
    for data in files:
        validator.validate(data)
    assert not validator.is_valid({**files[0], "misspelt": 1})
