"""The code and the problems of the case study."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import relcore as rc
from tests.fit.pages import run
from tests.practice import check_problem


@pytest.fixture(scope="module")
def study():
    return run("case_study", "## Problems")


def test_the_case_studys_product_limit_estimate(study):
    time, failed = study["time"], study["failed"]
    ages, survival = study["product_limit"](time, failed, 0 * time)
    scipys = stats.ecdf(stats.CensoredData.right_censored(time, failed == 0)).sf
    assert survival == pytest.approx(scipys.evaluate(ages))


def test_the_gompertz_life_passes_and_leaves_the_weibulls_limits(study):
    gaps = study["counts"].abs().max()
    assert gaps["Gompertz gap"] < 1.5 < 3 < gaps["Weibull gap"]
    # At the maximum of the likelihood, as many failures are expected as were seen.
    assert study["counts"]["Gompertz expects"].sum() == pytest.approx(318, rel=1e-3)
    assert study["best_ages"].max() < study["gompertz_best"].time < study["lowest"][0]


def test_recalls_cause_nearly_all_the_lognormal_pairs_down_time(study):
    life = rc.fit_life(study["hours"], family=stats.lognorm).distribution
    age, down = study["outages"].loc["Lognormal"].iloc[:2]
    # A run that ends in a recall leaves the pair down for the rest of the other pump's service.
    repair, pm = (integrate.quad(study[s].sf, age, 1e3, epsabs=0)[0] for s in ("repair", "pm"))
    per_run = life.sf(age) * (life.cdf(age) * repair + life.sf(age) * pm)
    assert 0.9 < per_run / age * study["MINUTES_A_YEAR"] / down < 1


def test_cheap_failures_reverse_the_errors_of_careless_fitting(study):
    proper, no_entry, all_failed = study["damage"]["Best age"].iloc[:3]
    assert all_failed < proper < no_entry
    proper, no_entry, all_failed = study["at_two"][:3]
    assert no_entry < proper < all_failed


def test_pm_at_least_trebles_the_services(study):
    outages = study["outages"]
    assert (outages["Down with PM"] < outages["Down without PM"]).all()
    assert (outages["Services with PM"] > 3 * outages["Services without PM"]).all()
    # Without PM, and with the pair hardly ever down, each life brings one service.
    lives_a_year = 365 * 24 / study["hours"].mean()
    assert outages["Services without PM"].to_numpy() == pytest.approx(lives_a_year, rel=0.02)


def test_a_doubled_cost_moves_the_transformers_age_more_than_luck_does(study):
    dearer, _ = study["decide"](study["life"], 10)
    assert study["best"].time - dearer > 3 * np.ptp(study["best_ages"])


def test_the_lognormal_fails_the_check_by_age_worse_than_the_weibull(study):
    life, time, entry = study["fits"]["Lognormal"].distribution, study["time"], study["entry"]
    edges = np.array([0, 20, 40, 50, 60, 70, 100])
    start, end = (ages[:, None].clip(edges[:-1], edges[1:]) for ages in (entry, time))
    expected = np.sum(life.logsf(start) - life.logsf(end), axis=0)
    gaps = (study["counts"]["Seen"] - expected) / np.sqrt(expected)
    assert (gaps.abs() > study["counts"]["Weibull gap"].abs()).all()


def test_the_other_claims_of_the_case_study(study):
    assert list(study["spread"]["Best age"].str.contains("never")) == [False, True, False]
    assert study["spread"]["Greatest saving"].str.startswith("0%").all()
    discounted = rc.AgeReplacement(study["life"], **study["costs"], discount_rate=[0, 0.01, 0.05])
    assert np.all(np.diff(discounted.optimize().time) > 0)


def mean_life(entry, time, failed):
    def loss(mean):
        life = stats.expon(scale=mean)
        return -np.sum(np.where(failed, life.logpdf(time), life.logsf(time)) - life.logsf(entry))

    return optimize.minimize_scalar(loss, bounds=(1, 200)).x


def product_limit(n, a, j, k, b):
    spells = [(0, 2)] * a + [(0, 3)] * j + [(0, 5)] * (n - a - j) + [(4, 5)] * k
    watched = [sum(start < age <= end for start, end in spells) for age in (2, 5)]
    return round(np.prod(1 - np.divide([a, b], watched)), 4)


def best_age(ages, n, failure_cost):
    cube = (np.sum(np.power(ages, 3.0)) + n * 900**3) / 3

    def cost_rate(age):
        length = integrate.quad(lambda t: np.exp(-(t**3) / cube), 0, age)[0]
        return (1 - (failure_cost - 1) * np.expm1(-(age**3) / cube)) / length

    return optimize.minimize_scalar(cost_rate, bounds=(10, 3000)).x


@pytest.mark.parametrize(("number", "solve"), [(1, mean_life), (2, product_limit), (3, best_age)])
def test_the_problems(number, solve):
    check_problem("case_study", number, solve)
