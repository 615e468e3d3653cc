import pytest

from yieldlab.paper.prose import typeset


def test_a_macro_shows_its_look_ups_as_text():
    made = typeset(
        "{% macro share(x) %}{{ x }} in all{% endmacro %}{{ share(value) }}", {"value": "5% <b>"}, inline=True
    )
    assert made.html == "5% &lt;b&gt; in all" and made.latex.startswith("5{\\%}")


@pytest.mark.parametrize(
    "text",
    [
        "Between US$5bn (5% of GDP) and US$7bn",
        "From $5 to $7, or $5-$7",
        "US$ 5bn to US$ 7bn",
        "It costs 5$ here and 7$ there",
        "Bonds in US$ and C$ alike",
        "One $ sign",
    ],
)
def test_money_stays_text(text):
    made = typeset(text, {}, inline=True)
    assert made.html == text
    assert made.latex.count("$") == made.latex.count("\\$") == text.count("$")


@pytest.mark.parametrize(
    "formula",
    [r"$\kappa$", "$ x + y $", "$2 dt$", r"$5\%$", r"$2 \text{ per year}$", "$1 - a$", "$$a + b$$", "$a\n+ b$"],
)
def test_maths_stays_maths_beside_money(formula):
    made = typeset(rf"US$5bn, {formula} and \$ or US${{{{ x }}}}bn to US${{{{ x }}}}bn, A$_0$", {"x": 3}, inline=True)
    assert made.html.count("<math") == 2
    assert "US$5bn, <math" in made.html and "and $ or US$3bn to US$3bn" in made.html
    assert formula.strip("$") in made.latex
