import pytest

from yieldlab import InputError
from yieldlab.reporting.document import Chapter
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.project import Project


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
