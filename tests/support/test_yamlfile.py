import datetime
import random

import pytest
import yaml

from yieldlab import InputError, affine_model
from yieldlab.pipeline.settings import read_config
from yieldlab.support import yamlfile

MODEL = """\
parameters: {kappa: 0.3, theta: 0.06, sigma: 0.02}  # after Vašíček
drift: {r: kappa * (theta - r)}
diffusion: {r: [sigma]}
short_rate: r
price_of_risk: [0]
"""
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 30))
MERGES = "a0: &a0 {x: 1}\n" + "".join(f"a{n}: &a{n} {{<<: [*a{n - 1}, *a{n - 1}]}}\n" for n in range(1, 24))
CHAIN = "a0: &a0 []\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 400))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nscale: full\nseed: 2", "line 3: the key 'seed' is given again, after line 1"),
        ("a:\n  - {x: 1,\n     x: 2}", "line 3: the key 'x'"),
        ("1: a\n'1': b", "line 2: the key '1'"),
        ("a: 1\nend: 1977-02-30", "line 2: 1977-02-30 is not a date that exists"),
        ("1977-13-01: x", "line 1: 1977-13-01 is not a date"),
        ("a: !!bool maybe", "maybe is not true or false"),
        ("a: " + "9" * 5000, "is not a whole number"),
        ("a: " + "[" * 60 + "]" * 60, "line 1: 51 YAML levels"),
        ("a: " + "[" * 200_000, "line 1: "),
        ("- " * 200_000, "line 1: 51 YAML levels"),
        (CHAIN, "YAML levels"),
        (BOMB, "YAML values"),
        (MERGES, "YAML values"),
        ("a: &a [*a]", r"\*a is inside"),
        ("a: *b", "has no &b"),
        ("a: [1,\nb: }", "line 2: not valid YAML"),
        ("a: 1\n---\nb: 2", "line 2: not valid YAML"),
        ("[1]: 2", "line 1: not valid YAML"),
        ("a: !!python/name:os.getcwd", "line 1: not valid YAML"),
        ("a: \x07", "not valid YAML"),
        ("#" * 2_000_001, "YAML bytes"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"c\.yaml.*{message}"):
        yamlfile.load(tmp_path / "c.yaml")


def test_a_merged_key_may_be_overridden():
    text = "a: &a {x: 1, y: 1977-02-28}\nb: &b {<<: *a, x: 2}\nc: {<<: *b, x: 3}"
    assert yamlfile.parse(text, "c")["c"] == {"x": 3, "y": datetime.date(1977, 2, 28)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_editor_s_encoding(tmp_path, encoding):
    (tmp_path / "c.yaml").write_bytes("title: Taux à Zürich – 1990\r\nseed: 3\r\n".encode(encoding))
    assert read_config(tmp_path / "c.yaml") == {"title": "Taux à Zürich – 1990", "seed": 3}


def test_a_config_may_be_json_and_must_be_a_mapping(tmp_path):
    (tmp_path / "c.yaml").write_text('{"chunk_seconds": 1e1}')
    assert read_config(tmp_path / "c.yaml") == {"chunk_seconds": 10.0}
    (tmp_path / "c.yaml").write_text("# nothing yet")
    with pytest.raises(InputError, match="must hold settings"):
        read_config(tmp_path / "c.yaml")


def test_model_files_use_this_loader(tmp_path):
    (tmp_path / "m.yaml").write_bytes(MODEL.encode("cp1250"))
    assert affine_model(tmp_path / "m.yaml").names == ("kappa", "theta", "sigma")
    (tmp_path / "m.yaml").write_text(MODEL + "short_rate: 2 * r\n", "utf-16")
    with pytest.raises(InputError, match="line 6: the key 'short_rate'"):
        affine_model(tmp_path / "m.yaml")


def test_a_slip_anywhere_in_a_study_is_read_as_pyyaml_reads_it_or_refused(root):
    text, slips, read = (root / "tests/audit/study.yaml").read_text("utf-8"), random.Random(1), 0
    for _ in range(150):
        at = slips.randrange(len(text))
        edited = text[:at] + slips.choice([*"[]{}:*&!'\"-\t\n%?=", "", "<<: "]) + text[at + slips.randrange(3) :]
        try:
            content = yamlfile.parse(edited, "c")
        except InputError as error:
            assert "line" in str(error)
        else:
            assert content == yaml.load(edited, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            read += 1
    assert 30 < read < 150
