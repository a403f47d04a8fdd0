"""What the notebooks' helpers show."""

import base64
import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import vl_convert
from bs4 import BeautifulSoup

import relbook as book
import relcore as rc
from relbook import _markup as markup
from relbook import _output
from relbook._problems import Problem


@pytest.fixture
def shown(monkeypatch):
    """Collect what is sent to the notebook."""
    bundles = []
    monkeypatch.setattr(_output, "display", lambda data, **_: bundles.append(data))
    return bundles


def test_markup_escapes_text_and_keeps_mathematics():
    text = "5% & $a<b$ in `x_1`"
    assert markup.latex(text) == r"5\% \& $a<b$ in \texttt{x\_1}"
    maths = r'<span class="math nohighlight">\(a&lt;b\)</span>'
    assert markup.html(text) == f"5% &amp; {maths} in <code>x_1</code>"


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (r"\lambda_c^*", "λ_c*"),
        (r"10^3\,C", "10³ C"),
        (r"q_x(\infty) \le T_{\max}", "q_x(∞) ≤ T_max"),
        (r"\widetilde{\mathrm{MSDT}}", "printed MSDT"),
        (r"\tilde A^*", "printed A*"),
        (r"e^{-(t/\theta)^\nu}", "e^(-(t/θ)^ν)"),
        (r"\frac{a + b}{\sqrt{2}} \left\{\tfrac12\right\}", "(a + b)/(√2) {1/2}"),
        (r"\bar F", "F\N{COMBINING MACRON}"),
    ],
)
def test_mathematics_is_written_in_ordinary_characters(formula, text):
    assert markup.readable(f"**Of** ${formula}$") == f"Of {text}"


@pytest.mark.parametrize(
    ("value", "text"), [(-1e-9, "0.00"), (-1.5, "−1.50"), (np.inf, "∞"), (-np.inf, "−∞")]
)
def test_numbers_are_written_for_reading(value, text):
    assert _output.number(value, ".2f") == text


@pytest.mark.parametrize(("spec", "value"), [(".2f", np.nan), ("", 1 / 3)])
def test_glue_refuses_what_would_spoil_a_sentence(spec, value):
    with pytest.raises(ValueError, match="saving"):
        book.glue(spec, saving=value)


def test_a_table_has_the_same_numbers_in_every_form(shown):
    frame = pd.DataFrame({"n": [7], "share": [0.125], "cost": [1 / 3]}, index=["pump"])
    book.table(frame, "Caption.", formats={"share": ".1%"})
    assert shown[0]["text/plain"].splitlines()[-1].split() == ["pump", "7", "12.5%", "0.3333"]
    assert r"pump & 7 & 12.5\% & 0.3333 \\" in shown[0]["text/latex"]
    assert ">0.3333</td>" in shown[0]["text/html"]


def test_comparison_marks_each_verdict_with_a_sign(shown):
    rows = pd.DataFrame(
        [
            ("a", 0.25, 0.251, "match", "", ""),
            ("b", 0.25, 0.258, "last digit", "", ""),
            ("c", 0.25, 0.52, "mismatch", "Digits swapped.", ""),
            ("d", np.nan, 0.5, "unreadable", "", "0S."),
        ],
        columns=["row", "printed", "computed", "verdict", "cause", "raw"],
    ).assign(column="A", decimals=2)
    book.compare(rows, "Caption.", star=[("a", "A")])
    lines = [" ".join(line.split()) for line in shown[0]["text/plain"].splitlines()]
    assert lines[2:6] == ["a ★ 0.25", "b 0.25 ≈ 0.258", "c 0.25 ≠ 0.52 [1]", "d 0S. ? 0.5000"]
    assert lines[-1] == "[1] Digits swapped."
    with pytest.raises(ValueError, match="one table"):
        book.compare(pd.concat([rows, rows]), "Caption.")


def test_explorer_draws_the_frame_that_its_sliders_name(shown):
    x = np.linspace(0, 1, 5)
    book.explore(
        lambda a, b: book.Frame({"line": a + b * x}, (np.inf, a + b), f"sum {a + b}"),
        {"a": [10, 20], "b": [1, 2, 5]},
        start=(20, 1),
        x=x,
        xlabel="x",
        ylabel="y",
        caption="Caption.",
        alt="A line.",
    )
    spec = shown[0][_output.VEGA_LITE]
    assert spec["data"]["values"][3]["curves"] == [[20, 20.25, 20.5, 20.75, 21]]
    picture = vl_convert.vegalite_to_svg(spec)
    assert all(text in picture for text in (">sum 21<", "a = 20", "b = 1", ">20.4<"))


def test_a_readers_own_text_is_never_markup(shown):
    frame = pd.DataFrame({"$cost$ <b>": ["**x** `y`", "\x03<script>\\(z\\)"]})
    book.table(frame, "Caption.", literal=True)
    page = BeautifulSoup(shown[0]["text/html"], "html.parser")
    assert page.select("b, script, strong, code, .math, a") == []
    cells = [cell.text for cell in page.select(".mathjax_ignore")]
    assert cells == ["$cost$ <b>", "**x** `y`", " <script>\\(z\\)"]


def offered(bundle):
    link = BeautifulSoup(bundle["text/html"], "html.parser").select_one("a[download]")
    return pd.read_csv(io.BytesIO(base64.b64decode(link["href"].partition(",")[2])))


def test_a_table_offers_its_unrounded_numbers(shown):
    book.table(pd.DataFrame({"$T^*$": [1 / 3]}, index=pd.Index(["**a**"], name="case")), "Best.")
    assert offered(shown[0]).to_dict("records") == [{"case": "a", "T*": 1 / 3}]


@pytest.mark.parametrize(
    ("heading", "cells", "columns"),
    [
        ("A", ["0.598 ± 0.002", 0.25], {"A": [0.598, 0.25], "A ±": [0.002, None]}),
        ("Age", ["0–20", "1.5 to ∞"], {"Age, from": [0, 1.5], "Age, to": [20, np.inf]}),
        ("N", ["6 (0.7%)", "1 (33%)"], {"N": [6, 1], "N, in brackets": [0.007, 0.33]}),
        (r"$(\mu_r, \nu)$", ["(1, 2)", "(3, 4)"], {"μ_r": [1, 3], "ν": [2, 4]}),
        ("Case", ["(1, 2)", "(3, 4)"], {"Case, part 1": [1, 3], "Case, part 2": [2, 4]}),
        ("Row", ["$c_d = 1$", "c_d=2"], {"c_d": [1, 2]}),
        ("x", ["−1,544.5", "**2e−3**", "–"], {"x": [-1544.5, 0.002, None]}),
        ("Case", ["Policy 1, $p = 0$", "1(a)"], {"Case": ["Policy 1, p = 0", "1(a)"]}),
    ],
)
def test_a_csv_gives_each_number_a_cell(shown, heading, cells, columns):
    frame = pd.DataFrame({heading: cells, "n": 7})
    book.table(frame, "As a column.")
    book.table(frame.set_index(heading), "As the index.")
    for bundle in shown:
        pd.testing.assert_frame_equal(offered(bundle), pd.DataFrame(columns | {"n": 7}))


def test_a_comparisons_csv_has_the_inputs_of_each_row(shown):
    printed = rc.printed("bieth", "2")
    book.beside(printed, printed[["A0"]], "Caption.", row_header=r"$(\lambda, \mu_r, \mu_p)$")
    inputs = offered(shown[0])[["λ", "μ_r", "μ_p"]].to_numpy().tolist()
    assert inputs == [[1, 1, 10], [1, 1, 15], [1, 2, 20], [1, 2, 25]]


def test_each_part_of_a_printed_table_has_a_file_of_its_own(shown):
    printed = rc.printed("bieth", "1")
    for shape in 1, 2:
        book.beside(printed, printed[[f"A nu={shape}"]], f"Shape {shape}, as printed.", number="1")
    names = [re.search('download="(.*?)"', bundle["text/html"])[1] for bundle in shown]
    assert names == ["bieth_table_1_shape_1.csv", "bieth_table_1_shape_2.csv"]


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        ([1234567, 1234568], ["1234567", "1234568"]),
        ([1234567.0, 1234567.5], ["1234567", "1234567.5"]),
        ([0.1 + 0.2, 1 / 3], ["0.3", "0.333333"]),
    ],
)
def test_a_tables_index_is_shown_as_given(shown, index, labels):
    book.table(pd.DataFrame({"n": [1, 2]}, index=pd.Index(index, name="serial")), "Caption.")
    assert [line.split()[0] for line in shown[0]["text/plain"].splitlines()[2:]] == labels


def test_a_csv_holds_no_formula_and_keeps_its_negative_numbers(shown):
    texts, numbers = ["=1+1", "-2+3", "@A1", "a=b"], [-1.5, -2e-9, -np.inf, 4]
    frame = pd.DataFrame({"=A1": texts, "x": numbers, "as text": ["-1.5", "+5", "-", "-3"]})
    book.table(frame.set_index("=A1"), "Caption.")
    book.download(frame, "file.csv", "Label")
    for bundle in shown:
        assert offered(bundle).to_dict("list") == {
            "'=A1": ["'=1+1", "'-2+3", "'@A1", "a=b"],
            "x": numbers,
            "as text": list(frame["as text"]),
        }


def test_a_csv_tells_excel_that_it_is_unicode(shown):
    book.table(pd.DataFrame({"λ": ["μ"]}), "Caption.")
    encoded = re.search('base64,(.*?)"', shown[0]["text/html"])[1]
    assert base64.b64decode(encoded) == b"\xef\xbb\xbf" + "λ\nμ\n".encode()


def test_beside_judges_the_numbers_that_it_is_given(shown):
    # With no PM and exponential times, A0 = mu (mu + 1) / (mu^2 + mu + 1).
    printed = rc.printed("bieth", "2")
    mu = printed["mu_r"]
    exact = mu * (mu + 1) / (mu**2 + mu + 1)
    book.beside(printed, {"A0": exact[::-1]}, "Caption.")
    book.beside(printed, {"A0": (0.999 * exact).to_numpy()}, "Caption.")
    assert "Of 4 printed: 4 reproduced." in shown[0]["text/plain"]
    assert "not the paper's" in shown[1]["text/plain"]
    assert not re.search("[≈≠]|mismatch", shown[1]["text/html"])
    assert list(offered(shown[1])["printed"]) == [0.6667, 0.6667, 0.8571, 0.8571]
    assert list(offered(shown[1])["computed"]) == pytest.approx(list(0.999 * exact))


@pytest.mark.parametrize(
    ("recomputed", "message"),
    [({"A0": [1, 2]}, "must have 4 rows"), ({"B": [1, 2, 3, 4]}, "columns among .*'MSUT'")],
)
def test_beside_names_what_does_not_fit(recomputed, message):
    with pytest.raises(ValueError, match=message):
        book.beside(rc.printed("bieth", "2"), recomputed, "Caption.")


def test_a_check_gives_hints_but_not_the_answer():
    problem = Problem({"x": 2}, answer=1.2345, mistakes={"Did you halve it?": 2.469})
    assert problem.check(1.235) and problem.check(np.array(1.2345))
    wrong = [problem.check(answer) for answer in (None, 2.469, 1.23, 7, np.nan, np.inf)]
    assert not any(wrong)
    assert "halve" in str(wrong[1]) and "close" in str(wrong[2])
    assert not re.search(r"\d", " ".join(map(str, wrong)))
    assert repr(problem) == "Your numbers: x = 2"
    with pytest.raises(TypeError, match="answer must be one number"):
        problem.check("1.2345")


DRAWINGS = {
    "line": lambda ax, x, y: ax.plot(x, y),
    "points": lambda ax, x, y: ax.scatter(x, y),
    "bars": lambda ax, x, y: ax.bar(x, y),
    "band": lambda ax, x, y: ax.fill_between(x, 0, y),
    "steps": lambda ax, x, y: ax.stairs(y, [0, *x]),
    "error bars": lambda ax, x, y: ax.errorbar(x, [0, 0, 0], yerr=np.add(y, 2)),
}


@pytest.mark.parametrize("draw", DRAWINGS.values(), ids=DRAWINGS)
def test_a_figures_text_changes_with_what_is_drawn_but_not_with_rounding(shown, draw):
    x, y = np.array([1.0, 2, 3]), np.array([1.0, 2, 3])
    pictures = [(x, y), (x, [3, -2, 1]), (x, y[::-1]), (x, [1, -2, 3]), (x, 1.01 * y), (2 * x, y)]
    for picture in [*pictures, (x + 1e-12, y - 1e-12)]:
        draw(book.axes("x", "y"), *picture)
        book.show("Caption.", alt="A picture.")
    *texts, rounded = (bundle["text/plain"] for bundle in shown)
    assert len(set(texts)) == len(pictures)
    assert rounded == texts[0]


def test_a_figure_can_be_saved_as_the_page_for_lecturers_says(shown, tmp_path):
    book.axes("Age", "Cost").plot([1, 2], [3, 4])
    plt.savefig(tmp_path / "figure.svg")
    book.show("Caption.", alt="A line.")
    assert "<!-- Cost -->" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert shown[0]["image/png"]


def in_view(bundle):
    """Return the first cells of the rows that are open, and the number of rows in the fold."""
    page = BeautifulSoup(bundle["text/html"], "html.parser")
    rest = page.details.extract().select("tbody tr")
    return " ".join(cell.text for cell in page.select("tbody th")), len(rest)


@pytest.mark.parametrize(("optimum", "rows"), [(2.1, "⋮ 1 2 3"), (13, "⋮ 11 12 13 14 15 ⋮")])
def test_a_long_printed_table_shows_the_rows_round_both_optima(shown, optimum, rows):
    printed = rc.printed("hamdaoui", "3.1")
    book.beside(printed, {"C": printed["C"]}, "Caption.", row_header="T", optimum=optimum)
    visible, folded = in_view(shown[0])
    assert rows.removeprefix("⋮ ") in visible and " 4.2 " in visible
    assert folded == len(printed) > 2 * len(visible.split())


@pytest.mark.parametrize("optimum", [25, np.inf])
def test_an_optimum_beyond_a_table_leaves_its_first_rows_in_view(shown, optimum):
    printed = rc.printed("hamdaoui", "5.1")
    book.beside(printed, {"C": printed["C"]}, "Caption.", row_header="T", optimum=optimum)
    assert in_view(shown[0]) == ("1 2 3 4 5 ⋮", 20)


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("table", ["3.1", "3.3", "5.2", "5.5", "5.7"])
def test_every_note_of_a_folded_table_has_a_marker_in_view(shown, table, listed):
    book.compare(rc.audit("hamdaoui").query("table == @table"), "Caption.", listed=listed)
    page = BeautifulSoup(shown[0]["text/html"], "html.parser")
    page.details.extract()
    notes = {note.text[:3] for note in page.select(".table-note") if note.text[0] == "["}
    assert notes and notes == set(re.findall(r"\[\d\]", page.table.text))


def test_a_narrow_mismatch_says_how_far_off_it_is_and_its_note_is_typeset(shown):
    rows = pd.DataFrame({"row": ["a", "b"], "printed": 2.0965, "computed": [2.09662, 2.09668]})
    cause = "From p^k in place of p^(k-1)."
    book.compare(rows.assign(column="A", decimals=4, verdict="mismatch", cause=cause), "Caption.")
    _, _, narrow, wide, legend, note = shown[0]["text/plain"].splitlines()
    assert narrow.endswith("≠ 2.0966 (1.2 units off) [1]") and wide.endswith("≠ 2.0967 [1]")
    assert "≠ more than one unit" in legend and note == f"[1] {cause}"
    assert "From $p^{k}$ in place of $p^{(k-1)}$." in shown[0]["text/latex"]


def test_a_long_table_shows_the_rows_round_its_bold_cells(shown):
    frame = pd.DataFrame({"cost": abs(np.arange(30.0) - 9)}).rename_axis("T")
    book.table(frame, "Caption.", bold=frame == 0)
    book.table(frame, "Caption.")
    assert list(map(in_view, shown)) == [("⋮ 7 8 9 10 11 ⋮", 30), ("0 1 2 3 4 ⋮", 30)]
