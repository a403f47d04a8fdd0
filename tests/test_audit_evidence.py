"""The audit's values, its stated causes and the listed misprints, against the papers' formulas.

The formulas are written out here from the papers, and share no code with the library.
"""

from ast import literal_eval
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import relcore as rc
from relcore._audit import badia, hamdaoui
from relcore._audit.table import read


def rows(paper, *tables):
    audit = rc.audit()
    return audit[(audit.paper == paper) & audit.table.isin(tables)]


def printed(paper, table, row, column):
    return rows(paper, table).set_index(["row", "column"]).printed[row, column]


def quad(function, low=0, high=np.inf):
    return integrate.quad(function, low, high, epsabs=1e-13, epsrel=1e-12)[0]


# Bieth, Hong and Sarkar


def kappa(rate, mu, nu):
    return quad(lambda y: mu * np.exp(-mu * y - rate * y**nu))


def example_4_1(life, recall, repair, pm, nu=1, kappas=None):
    """Equations (4.1), (4.4), (4.5) and (4.6)."""
    rate = life + recall
    weights = np.array([life, recall]) / rate
    kappas = kappas or [kappa(rate, repair, nu), kappa(rate, pm, nu)]
    up = special.gamma(1 + 1 / nu) / rate ** (1 / nu) / (1 - weights @ kappas)
    down = weights @ [1 / repair, 1 / pm]
    return {"P_r": weights[0], "MSUT": up, "MSDT": down, "A": up / (up + down)}


def best_rate(life, repair, pm):
    def loss(rate):
        return -example_4_1(life, rate, repair, pm)["A"]

    return optimize.minimize_scalar(loss, bounds=(0, 10), options={"xatol": 1e-9}).x


def test_table_1_is_computed_by_the_closed_forms():
    for cell in rows("bieth", "1").itertuples():
        life, recall, repair, pm = literal_eval(cell.row)
        name, _, nu = cell.column.partition(" nu=")
        values = example_4_1(life, recall * (name != "A0"), repair, pm, int(nu or 1))
        assert cell.computed == pytest.approx(values[name.rstrip("0")], rel=1e-8)


def test_best_recall_rates_are_those_of_the_closed_form():
    for cell in rows("bieth", "2", "example").query("column == 'lambda_c*'").itertuples():
        assert cell.computed == pytest.approx(best_rate(*literal_eval(cell.row)), abs=1e-6)


def test_one_row_of_table_1_used_a_kappa_of_0_9():
    assert round(kappa(3, 15, 2), 4) == 0.9752
    values = example_4_1(1, 2, 1, 15, 2, kappas=[kappa(3, 1, 2), 0.9])
    for name in ("MSUT", "A"):
        assert round(values[name], 4) == printed("bieth", "1", "(1, 2, 1, 15)", f"{name} nu=2")


def test_one_cell_of_table_1_used_rounded_kappas():
    values = example_4_1(1, 1, 1, 10, 2, kappas=[round(kappa(2, mu, 2), 4) for mu in (1, 10)])
    assert round(values["MSUT"], 4) == printed("bieth", "1", "(1, 1, 1, 10)", "MSUT nu=2")


@pytest.mark.parametrize(("row", "source"), [("(1, 1, 10)", (2, 20)), ("(1, 2, 20)", (1, 20))])
def test_two_down_times_of_table_2_belong_to_other_cases(row, source):
    down = example_4_1(1, best_rate(1, *source), *source)["MSDT"]
    assert round(down, 4) == printed("bieth", "2", row, "MSDT")


def test_the_printed_rate_does_not_explain_the_low_up_time():
    assert round(example_4_1(1, 0.7059, 2, 20)["MSUT"], 4) == 1.9387


# Hamdaoui

MU, C_P, C_F, C_R, C_D = 0.25, 0.1, 3.0, 0.5, 5.0
K = np.arange(60)


def sf(x):
    return np.exp(-((x / 5) ** 2))


def moment(x):
    """The integral of u dF(u) over [0, x]."""
    return 2.5 * np.sqrt(np.pi) * special.erf(x / 5) - x * sf(x)


def caught(x):
    """The integral of exp(-mu u) dF(u) over [0, x]."""
    shift = 2.5 * MU
    area = np.exp(shift**2) * (special.erf(x / 5 + shift) - special.erf(shift))
    return 1 - sf(x) * np.exp(-MU * x) - shift * np.sqrt(np.pi) * area


def policy_1(T, p, extra_power=0):
    """ECL and ECC by equations (4.5) to (4.11)."""
    low, high, critical = K * T, (K + 1) * T, (1 - p) * p**K * sf((K + 1) * T)
    failed = p**K * (sf(low) - sf(high))
    A = p**K @ (moment(high) - moment(low)) + (critical * high) @ p ** (extra_power * (K > 0))
    B = p**K @ (caught(high) - caught(low)) + critical @ np.exp(-MU * high)
    U = C_F * failed.sum() + C_R * (1 - B) + C_P * (K @ failed + (K + 1) @ critical)
    return 1 / MU + A / B, C_D + C_R + U / B


def policy_2(T, waiting=MU):
    """ECL and ECC by equations (3.9) to (3.11); ``waiting=0`` counts inspections by X alone."""
    B, ready = caught(np.inf), (1 - np.exp(-MU * T)) * sf(T)
    late = quad(lambda x: x * np.exp(-MU * x) * sf(x) * (2 * x / 25 + MU), T)
    inspections = ready + sf(K[1:] * T) @ np.exp(-waiting * K[1:] * T)
    U = C_F * (1 - sf(T) + B - caught(T)) + C_R * (1 - B) + C_P * inspections
    return 1 / MU + (moment(T) + late + T * ready) / B, C_D + C_R + U / B


@pytest.mark.parametrize(
    ("table", "cycle"),
    [
        ("3.1", lambda T: policy_1(T, 0)),
        ("3.3", policy_2),
        ("5.1", lambda T: policy_1(T, 1)),
        ("5.2", lambda T: policy_1(T, 0.5)),
        ("5.3", lambda T: policy_1(T, 0)),
        ("5.5", lambda T: policy_1(T, np.exp(-0.95 * T))),
        ("5.6", lambda T: policy_1(T, np.exp(-0.5 * T))),
    ],
)
def test_cycle_tables_are_computed_by_the_thesis_equations(table, cycle):
    for cell in rows("hamdaoui", table).query("row != 'optimum'").itertuples():
        length, cost = cycle(float(cell.row[2:]))
        expected = {"ECL": length, "ECC": cost, "C": 1000 * cost / length}
        assert cell.computed == pytest.approx(expected[cell.column], rel=1e-8)


def test_table_3_2_is_the_derivative_of_the_cost_rate():
    for cell in rows("hamdaoui", "3.2").query("row != 'optimum'").itertuples():
        length, cost = policy_1(float(cell.row[2:]) + 1e-20j, 0)
        assert cell.computed == pytest.approx((cost / length).imag / 1e-20, abs=1e-7)


def test_slipped_rows_repeat_the_rows_one_unit_later():
    repeats = rc.audit()[rc.audit().cause.str.contains("repeat")]
    assert len(repeats) == 36
    for cell in repeats.itertuples():
        assert cell.printed == printed("hamdaoui", cell.table, "T=4" + cell.row[3:], cell.column)


def test_cycle_lengths_of_table_5_2_have_one_power_of_p_too_many():
    for tenth in range(1, 10):
        length, _ = policy_1(4 + tenth / 10, 0.5, extra_power=1)
        expected = 13.923 if tenth == 8 else printed("hamdaoui", "5.2", f"T=4.{tenth}", "ECL")
        assert round(length, 3) == expected


@pytest.mark.parametrize("table", ["3.1", "5.3"])
def test_the_cycle_length_at_13_is_that_at_14(table):
    assert printed("hamdaoui", table, "T=13", "ECL") == printed("hamdaoui", table, "T=14", "ECL")


def test_cells_put_down_to_our_copy_differ_in_one_digit():
    suspects = rc.audit().query("verdict == 'mismatch' and kind == 'copy'")
    assert len(suspects) == 4
    for cell in suspects.itertuples():
        digits = zip(f"{cell.printed:.3f}", f"{cell.computed:.3f}", strict=True)
        assert sum(ours != theirs for ours, theirs in digits) == 1


def test_the_saving_of_policy_1_comes_from_rounded_entries():
    best, never = (printed("hamdaoui", "3.1", row, "C") for row in ("T=4.2", "T=18"))
    saving = printed("hamdaoui", "example", "Policy 1", "saving %")
    assert round(100 * (1 - best / never), 2) == saving


def test_the_simplified_inspection_count_does_not_give_table_3_3():
    length, cost = policy_2(0.5, waiting=0)
    assert round(cost / length, 3) == 1.096


def test_equation_4_2_has_the_wrong_mean():
    p = caught(np.inf)
    last_run = quad(lambda x: x * np.exp(-MU * x) * sf(x) * 2 * x / 25) / p
    mean = 1 / MU + last_run + (1 - p) / p * moment(100)
    assert round(mean, 3) == 14.447
    assert round(hamdaoui.system("p=0").cycle_length(np.inf), 3) == 15.564


def test_table_4_1_gives_the_stationary_law_of_section_4_5():
    life, repair = 0.7, 1.9
    rates = {"λΔ": life, "μΔ": repair, "1 - λΔ": -life, "1 - μΔ": -repair}
    rates["1 - (λ + μ)Δ"] = -life - repair
    generator = np.zeros((3, 3))
    for move in read("hamdaoui", "4.1").itertuples():
        generator[int(move.from_state), int(move.to_state)] = rates[move.probability]
    law = np.array([life**2, life * repair, repair**2]) / (life**2 + life * repair + repair**2)
    assert law @ generator == pytest.approx(0, abs=1e-14)
    assert law @ [-life - repair, repair, life] > 0.1  # (4.38) as printed is not balanced
    pair = rc.ColdStandby(stats.expon(scale=1 / life), stats.expon(scale=1 / repair))
    assert pair.availability() == pytest.approx(law[1:].sum(), rel=1e-10)


# Mine and Nakagawa


def first_age(p, n, repair, extra):
    k, q = np.arange(1, 200), 1 - p
    return k[(n * (k * p - q * (1 - q**k)) + extra) / (p * (k + n) + 1) > repair][0]


def test_the_last_inequality_needs_its_plus_one_removed():
    assert [first_age(0.2, n, 1, extra=1) for n in (2, 3, 4, 5)] == [9, 6, 5, 5]
    assert [first_age(0.2, n, 1, extra=0) for n in (2, 3, 4, 5)] == [15, 10, 8, 7]


@pytest.mark.parametrize(("p", "n", "repair"), [(0.3, 3, 1), (0.5, 5, 2), (0.6, 7, 3)])
def test_the_explicit_bound_must_be_rounded_up(p, n, repair):
    model = rc.DiscreteIntervalReliability(stats.nbinom(2, p, loc=1), repair, duration=n)
    bound = n / (n - repair) * ((2 - p) / p + repair) - 1 / p
    assert bound < model.optimize().time == first_age(p, n, repair, extra=0)
    assert model.upper_bound() == np.ceil(bound)


# Badía and Berrade


def equation_6(model, T, N):
    """Q(T, N) for an exponential life, through the paper's X_N and X*_N."""
    m, p, mean, j = model, model.p_minor, model.life.mean(), np.arange(1, N + 1)
    S = special.gammaincc(j[:, None], np.arange(1, 400) * T / mean).sum(axis=1)
    hidden, renewed, search = p ** (j - 1) * (1 - p), p**N, 1 / (1 - m.p_miss)
    R, up = hidden @ S + renewed * S[-1], mean * (hidden @ j + renewed * N)
    psi = (1 - renewed) * (m.inspection_cost * search + m.hidden_repair_cost)
    psi += renewed * m.renewal_cost + m.minor_repair_cost * (p ** j[:-1]).sum()
    psi -= m.downtime_cost_rate * up
    A = renewed * (m.renewal_time + N * mean) + T * hidden @ S
    A += (1 - renewed) * (m.hidden_repair_time + (m.inspection_time + T) * search)
    test = m.inspection_cost + m.p_false_alarm * m.false_alarm_cost
    return m.downtime_cost_rate + (psi + test * R) / (A + m.inspection_time * R)


def least(model, N):
    found = optimize.minimize_scalar(
        lambda T: equation_6(model, T, N), bounds=(1, 30), options={"xatol": 1e-8}
    )
    return found.x, found.fun


@pytest.mark.parametrize(("table", "example"), [("1", badia.example_1), ("2", badia.example_2)])
def test_tables_follow_equation_6_and_one_more_failure_is_always_cheaper(table, example):
    for row, cells in rows("badia", table).groupby("row"):
        model, cells = example(float(row.partition("=")[2])), cells.set_index("column")
        best = least(model, int(cells.printed["N*"]))
        assert list(cells.computed[["T*", "Q"]]) == pytest.approx(best, rel=1e-6)
        assert (np.diff([least(model, N)[1] for N in range(1, 12)]) < 0).all()


def test_only_one_p_reproduces_example_1():
    def fits(p):
        for row in read("badia", "1").astype(float).to_numpy():
            best = least(replace(badia.example_1(row[0]), p_minor=p), int(row[1]))
            if list(np.round(best, 3)) != list(row[2:]):
                return False
        return True

    assert [p / 100 for p in range(1, 100) if fits(p / 100)] == [0.1]


def test_no_count_explains_the_row_for_p_0_9():
    model = badia.example_2(0.9)
    intervals, costs = np.transpose([least(model, N) for N in range(1, 40)])
    assert (np.diff(intervals) > 0).all()
    assert intervals[2] + 0.05 < 13.728 < intervals[3] - 0.05
    assert costs[6] > 0.545 + 0.005


def test_the_cost_rate_stays_finite_as_the_interval_vanishes():
    assert badia.example_2(0.5).cost_rate(1e-9, 7) == pytest.approx(3 + 1.525 / 0.5, rel=1e-7)
