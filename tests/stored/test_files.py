import json
import os

import pytest

from stresspoint.model.errors import InputError
from stresspoint.stored.encoding import encode_json
from stresspoint.stored.files import write_atomically


def test_json_has_no_nan_and_no_lone_surrogate():
    document = json.loads(encode_json({"rows": [{"name": "caf\udce9", "value": float("nan")}], "high": float("inf")}))
    assert document == {"rows": [{"name": "caf\\udce9", "value": None}], "high": None}


@pytest.mark.parametrize(
    ("trouble", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError(28, "full"), InputError)]
)
def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch, trouble, seen):
    def fail(descriptor):
        raise trouble

    (tmp_path / "kept.json").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_atomically(tmp_path / "kept.json", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"kept.json": b"old"}
