"""The number of each section and exhibit of a document, so that no two share one."""

from collections.abc import Sequence
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

from markupsafe import Markup, escape

from yieldlab.display.text import latex
from yieldlab.paper.overview import overview_of
from yieldlab.paper.prose import Typeset
from yieldlab.studies.project import Project, slug


class Place(NamedTuple):
    """Where one study stands in a document."""

    section: str = ""  # the number of its section in the main text, if it has a numbered one
    appendix: str = ""  # the letter of its appendix, if it has one
    in_main_text: bool = True


def anchor(kind: str, study: str, exhibit: str, public: bool = False) -> Markup:
    return Markup(f"{kind[:3].lower()}:{study}:{slug(exhibit)}{':public' if public else ''}")


def link(kind: str, number: str, target: str) -> Typeset:
    """A cross-reference such as 'Table B.2'. `target` must be safe as a label."""
    html = f'<a href="#{target}">{kind}&nbsp;{escape(number)}</a>'
    return Typeset(f"\\hyperref[{target}]{{{kind}~{latex(number)}}}", html)


class Directory:
    """Exhibits of the main text count from 1. Every other keeps its id, after its appendix's or section's number.

    A study with an `overview` has its text in the main text and its exhibits in an appendix. One that is marked
    `appendix`, or is only `cited`, stands wholly in an appendix. Any other is a section with its exhibits.
    """

    def __init__(
        self, project: Project, studies: Sequence[str], cited: Sequence[str] = (), parts: Sequence[str] = ()
    ) -> None:
        overviews = {name: overview_of(project, name) for name in studies}
        main = [name for name in studies if not project.study(name).appendix] or list(studies)
        before = [part for part in ("introduction", "method") if part in parts]
        after = [part for part in ("since", "conclusion") if part in parts]
        sections = count(1)
        self.part_numbers = {part: str(next(sections)) for part in before}
        numbers = {name: str(next(sections)) for name in main} if len(studies) > 1 else {}
        self.part_numbers |= {part: str(next(sections)) for part in after}

        appended = [name for name in main if overviews[name]]
        appended += [*(name for name in studies if name not in main), *cited]
        letters = {name: _letter(place) for place, name in enumerate(appended)}
        self.places = {
            name: Place(numbers.get(name, ""), letters.get(name, ""), name in main) for name in (*studies, *cited)
        }

        # The introduction has the table of claims, and the method that of the scorecard.
        tables = count(1)
        figures = count(1)
        self.part_tables = {part: str(next(tables)) for part in before}
        self.side_by_side: dict[str, str] = {}
        self.main_figures: dict[tuple[str, str], str] = {}
        for name in main:
            if overview := overviews[name]:
                self.main_figures |= {(name, exhibit): str(next(figures)) for exhibit in overview.figures}
                if overview.rows:
                    self.side_by_side[name] = str(next(tables))
        self.cited_tables: set[tuple[str, str]] = set()  # by study and id, those that some text has referred to

    def number(self, kind: str, study: str, exhibit: str, public: bool = False) -> str:
        if kind == "Figure" and (study, exhibit) in self.main_figures:
            return self.main_figures[study, exhibit]
        place = self.places[study]
        prefix = place.appendix or place.section
        return f"{prefix}{'.' if prefix else ''}{exhibit}{'-P' if public else ''}"

    def link(self, kind: str, study: str, exhibit: str, public: bool = False) -> Typeset:
        return link(kind, self.number(kind, study, exhibit, public), anchor(kind, study, exhibit, public))


def _letter(place: int) -> str:
    """A to Z, and then AA, BB and so on."""
    rounds, letter = divmod(place, len(ascii_uppercase))
    return ascii_uppercase[letter] * (rounds + 1)
