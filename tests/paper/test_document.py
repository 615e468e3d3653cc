import pytest

from yieldlab import InputError
from yieldlab.paper.document import Chapter, prose_path
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"{{ tabel(1) }}", "'tabel' is undefined"),
        (b"{{ table(1) }", "unexpected '}'"),
        (b"{{ table(1) }}", "Unknown table"),
        (b'{{ n(2, paramter="kappa") }}', "Did you mean 'parameter'"),
        ("Zürich".encode("latin-1"), "not UTF-8"),
    ],
)
def test_a_mistake_in_a_studys_text_names_the_file(tmp_path, text, message):
    project = Project({"study": {"title": "T"}}, tmp_path)
    write_collected(project.results / "study", [], {}, "full")
    (tmp_path / "paper" / "templates").mkdir(parents=True)
    (tmp_path / "paper" / "templates" / "study.md").write_bytes(text)
    with pytest.raises(InputError, match=rf"study\.md.*{message}"):
        Chapter(project, "study")


def chapter_of(root, cells=(), sources=None, **study):
    project = Project({"study": {"title": "Mine", **study}}, root)
    name = study.get("name", "study")
    write_collected(project.results / name, list(cells), sources or {}, "full")
    return Chapter(project, name)


@pytest.mark.parametrize("key", ["claim", "holds_if", "evidence"])
@pytest.mark.parametrize(
    "expression", ["number.__globals__", "results.project.root.joinpath('made').touch()", "results.project.root.touch"]
)
def test_a_finding_cannot_reach_python_or_files(tmp_path, key, expression):
    finding = {
        "claim": "A claim.",
        "holds_if": "true",
        key: expression if key == "holds_if" else f"{{{{ {expression} }}}}",
    }
    with pytest.raises(InputError, match="unsafe"):
        chapter_of(tmp_path, findings=[finding])
    assert not (tmp_path / "made").exists()


def test_the_sandbox_leaves_ordinary_templates_alone(tmp_path):
    claim = "{% for key, x in {'a': 1}.items() %}{{ key.upper() }}{{ loop.cycle('{:.1f}').format(x) }}{% endfor %}"
    chapter = chapter_of(tmp_path, findings=[{"claim": claim, "holds_if": "not results.select(table='1')"}])
    assert (chapter.findings[0].verdict, chapter.findings[0].claim.html) == ("holds", "A1.0")


def test_a_study_that_is_named_like_a_bundled_one_has_its_own_text(tmp_path, root):
    assert chapter_of(tmp_path, name="premia").prose.html == ""
    assert prose_path(Project({"study": {"name": "premia", "title": "Mine"}}, root), "premia") is None
    (tmp_path / "premia.yaml").write_bytes((root / "workflow/studies/premia.yaml").read_bytes())
    assert prose_path(Project({"studies": ["premia.yaml"]}, tmp_path), "premia") == root / "paper/templates/premia.md"
    (tmp_path / "paper" / "templates").mkdir(parents=True)
    (tmp_path / "paper" / "templates" / "premia.md").write_text("My words.")
    assert "My words." in chapter_of(tmp_path, name="premia").prose.html


@pytest.mark.parametrize(
    ("last", "notes"), [("2024-05-31", ["The last dates differ: US, 2019-12-31; UK, 2024-05-31."]), ("2019-12-31", [])]
)
def test_a_table_of_several_markets_gives_each_its_date(tmp_path, last, notes):
    ends = {"US": "2019-12-31", "UK": last}
    analyses = [{"kind": "premia", "table": 1, "fits": ["a0_3"]}]
    chapter = chapter_of(
        tmp_path,
        [Cell("1", name, "a0_3", "kalman", "yield_10y", "premium", 0.01, source=f"samples/{name}") for name in ends],
        {f"samples/{name}": {"span": ["1990-01-31", end]} for name, end in ends.items()},
        data={"yields": {"files": ["yields.csv"]}},
        samples={name: {"data": "yields", "analyses": analyses} for name in ends},
        tables=[{"id": 1, "caption": "Premia.", "rows": ["panel"], "columns": ["statistic"]}],
        findings=[{"claim": "{{ last_month('US') }}", "holds_if": "true"}],
    )
    assert chapter.tables()[0]["table"].notes == notes
    assert chapter.findings[0].claim.html == "December 2019"
