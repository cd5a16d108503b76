"""Saving and reading gives the same system, with the same data to the last bit."""

import datetime
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lvm
from lvm import Repairable, Uncertain, blocks, laws
from lvm.formats.model_file import kinds, read_model, write_model
from lvm.formats.text import TextFile
from lvm.model.data import nominal
from lvm.model.system import roster_of
from tests.strategies import chances, examples, systems

TIMES = np.array([0, 3, 70, 900.0])


def again(system):
    """The system as read back, after checking all but its data."""
    text = write_model(system)
    copy = read_model(TextFile("saved.toml", text))
    assert copy.elements == system.elements
    assert copy.labels == system.labels
    old, new = roster_of(system), roster_of(copy)
    assert new.data.keys() == old.data.keys()
    assert new.removed == old.removed
    assert all(new.find(alias) == old.find(alias) for alias in {*old.aliases, *new.aliases})
    random = np.random.default_rng(0)
    p = {name: random.uniform(0.3, 0.99, 3) for name in system.elements}
    assert lvm.reliability(copy, p) == pytest.approx(lvm.reliability(system, p), rel=1e-12)
    return copy


def figures(system):
    """Whatever can be asked of these data; a refusal counts as an answer."""
    for ask in (
        lambda: lvm.unreliability(system),
        lambda: lvm.reliability(system),
        lambda: lvm.unreliability(system, time=TIMES).tolist(),
        lambda: lvm.availability(system).failure_frequency,
        lambda: lvm.availability(system).outages_per_year,
        lambda: lvm.availability(system, TIMES).unavailability.tolist(),
        lambda: lvm.uncertainty(system, samples=5, seed=1).samples.tolist(),
        lambda: lvm.uncertainty(system, time=70, samples=5, seed=1).samples.tolist(),
    ):
        try:
            yield ask()
        except lvm.ModelError:
            yield None


def assert_same_figures(system):
    expected = list(figures(system))
    assert any(figure is not None for figure in expected)
    assert list(figures(again(system))) == expected


@examples(60)
@given(systems(), st.data())
def test_any_system_reads_back_and_agrees_with_enumeration(case, data):
    p = data.draw(chances(case.elements))
    system = case.system.with_data(p)
    assert lvm.reliability(again(system)) == pytest.approx(float(case.oracle.reliability(p)))
    if p:
        known = data.draw(st.sampled_from(system.elements))
        again(system.given({known: data.draw(st.booleans())}))


NAMES = st.recursive(
    st.text(max_size=5)
    | st.sampled_from(["system", "x1", "gate1", "network1", "true", "and", "'''", "1", "e\u0301"])
    | st.integers()
    | st.floats(allow_nan=False)
    | st.dates(),
    lambda parts: st.tuples(parts, parts) | st.tuples(parts) | st.frozensets(parts, max_size=2),
    max_leaves=3,
)


@examples(40)
@given(st.lists(NAMES, min_size=4, max_size=4, unique=True), st.sampled_from(["edges", "nodes"]))
def test_names_of_any_ordinary_type_read_back(names, failing):
    a, b, c, d = names
    formula = lvm.from_paths([[a, b], [c, d], [a, d]])
    network = lvm.from_graph(nx.cycle_graph(names), [a], [c], failing=failing)
    for system in formula, network, formula | network:
        assert list(map(type, again(system).elements)) == list(map(type, system.elements))


@examples(60)
@given(st.floats(0, 1), st.booleans())
def test_p_and_q_keep_every_bit(chance, fails):
    one = lvm.parse("a")
    system = one.with_data(q=chance) if fails else one.with_data(chance)
    assert roster_of(again(system)).data == roster_of(system).data


def routed():
    G = nx.DiGraph([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")])
    return lvm.from_routing(G, "s", "t", routing="local")


STRUCTURES = {
    "cyclic": lambda: lvm.parse("l = g1 | tie & r\nr = g2 | tie & l\nsystem = l & r"),
    "constant": lambda: lvm.parse("a | b").given({"a": True}),
    "empty": lambda: lvm.parse("a").given({"a": False}),
    "threshold": lambda: lvm.atleast(
        4.5, [lvm.parse(x) for x in ("a", "b & c", "d", "a | e")], weights=[1.5, 2, 3, 0.25]
    ),
    "routed": routed,
    "deep": lambda: lvm.parse(
        "g0 = a\n" + "".join(f"g{i + 1} = x{i} {'&|'[i % 2]} g{i}\n" for i in range(300))
    ),
    "grid": lambda: lvm.from_graph(nx.grid_2d_graph(3, 3), (0, 0), (2, 2), failing="both"),
    "numpy": lambda: lvm.from_graph(nx.path_graph(np.arange(3)), 0, 2),
    "odd names": lambda: lvm.from_paths([[True, Fraction(1, 2), datetime.datetime(2020, 1, 2, 3)]]),
    **{name: lambda name=name: lvm.example(name) for name in lvm.formats.examples.NAMES},
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_structures_read_back_and_saving_again_changes_nothing(name):
    copy = again(STRUCTURES[name]())
    assert write_model(again(copy)) == write_model(copy)


def repaired_pair():
    return lvm.parse("u | v").with_data(Repairable(mttf=300, mttr=7))


WEAR = laws.weibull(shape=2.5, scale=800)
DATA = {
    "rate": lambda: laws.exponential(1 / 3000),
    "repairable": lambda: Repairable(mttf=1000 / 3, mttr=7),
    "never fails": lambda: Repairable(mttf=math.inf, mttr=7),
    "per year": lambda: Repairable.per_year(0.7, repair_hours=11),
    "odd per year": lambda: Repairable.per_year(1 / 3, repair_hours=11),
    "repaired law": lambda: Repairable(law=WEAR, mttr=5),
    "weibull": lambda: WEAR,
    "dm": lambda: laws.dm(900, 0.4),
    "dn": lambda: laws.dn(900, 0.8),
    "mixture": lambda: laws.exponential_mixture([0.1, 0.9], [0.01, 1e-4]),
    "drift": lambda: laws.drift(start=1, rate=0.01, limit=9, spread=2, scatter="uniform"),
    "gamma": lambda: stats.gamma(2, 10, 300),
    "histogram": lambda: stats.rv_histogram(([1, 3], [0, 100, 1000]), density=False),
    "first outage": lambda: lvm.first_outage(repaired_pair()),
    "subsystem": lambda: lvm.availability(repaired_pair()),
    "uncertain q": lambda: Uncertain(q=stats.beta(2, 50)),
    "uncertain repair": lambda: Uncertain(mttf=stats.uniform(500, 1000), mttr=8),
    "uncertain repair of a law": lambda: Uncertain(law=WEAR, mttr=stats.uniform(5, 10)),
    "uncertain law": lambda: Uncertain(laws.weibull, shape=2, scale=stats.lognorm(0.3, scale=900)),
    "uncertain scipy": lambda: Uncertain(stats.gamma, a=2, scale=stats.uniform(300, 100)),
    "uncertain class": lambda: Uncertain(Repairable, mttf=stats.uniform(500, 1000), mttr=8),
    "standby": lambda: blocks.Standby(failure_rate=1e-3, spares=2, mttr=20, dormancy=0.1),
    "markov": lambda: blocks.Markov(
        transitions=[("ok", 1, 0.01), (1, "ok", 0.9999), (1, "down", 0.02), ("down", "ok", 0.1)],
        up=["ok", 1],
        start=1,
    ),
    "inspected": lambda: blocks.Inspected(failure_rate=1e-3, interval=50, test_time=1, mttr=4),
    "monitored": lambda: blocks.Monitored(
        failure_rate=1e-3, monitor_rate=1e-4, interval=50, test_time=1, joint_repair=0
    ),
    "tolerated": lambda: blocks.ToleratedOutage(failure_rate=0.01, allowance=2, mttr=3),
    "channel": lambda: blocks.Channel(
        packet_time=1, interference_rate=0.01, interference=laws.exponential(0.5), mttr=9, tries=3
    ),
    "hidden wear": lambda: blocks.HiddenWear(work=100, wear=stats.gamma(3, scale=90), test_time=1),
}


@pytest.mark.parametrize("name", DATA)
@pytest.mark.filterwarnings("ignore:Once down")
def test_data_of_every_kind_give_the_same_figures(name):
    assert_same_figures(lvm.parse("a | b").with_data(DATA[name]()))


def test_an_uncertain_block_keeps_its_doubt():
    doubt = Uncertain(blocks.Standby, failure_rate=stats.uniform(1e-3, 1e-3), mttr=20)
    (model,) = roster_of(again(lvm.parse("a").with_data(doubt))).data.values()
    assert nominal(model) == nominal(doubt)
    assert model.parameters["failure_rate"].support() == (1e-3, 2e-3)


def test_every_block_has_a_kind():
    assert {getattr(blocks, name) for name in blocks.__all__} <= set(kinds.BLOCKS.values())


def test_shared_parameters_stay_shared_and_equal_ones_stay_apart():
    one, other = stats.beta(2, 5), stats.beta(2, 5)
    data = {"a": Uncertain(q=one), "b": Uncertain(p=one), "c": Uncertain(q=other)}
    system = lvm.parse("a & b | c").with_data(data)
    a, b, c = (roster_of(copy).data[name] for copy in [again(system)] for name in "abc")
    assert a.parameters["q"] is b.parameters["p"] is not c.parameters["q"]
    assert_same_figures(system)


@pytest.mark.parametrize("total", ["rate", "per year", "weibull", "uncertain q", "uncertain law"])
def test_common_cause_groups_read_back(total):
    system = lvm.parse("atleast(2, a, b, c)").with_data(DATA[total]())
    assert_same_figures(lvm.with_common_cause(system, ["a", "b", "c"], mgl=[0.1, 0.3]))


def test_a_fault_tree_keeps_its_expressions_and_labels(tmp_path):
    number = '<float value="{}"/>'.format
    rate, time = '<parameter name="rate"/>', "<system-mission-time/>"
    events = {
        "a": f"<exponential>{rate}{time}</exponential>",
        "b": f"<mul>{number(20)}{rate}</mul>",
        "c": f"<periodic-test>{number(1e-3)}{number(50)}{number(10)}{time}</periodic-test>",
        "d": f"<Weibull>{number(900)}{number(2)}{number(5)}{time}</Weibull>",
        "e": f"<histogram>{number(0)}<bin>{number(0.1)}{number(3)}</bin></histogram>",
    }
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><atleast min="2">'
        + "".join(f'<event name="{name}"/>' for name in events)
        + '</atleast></define-gate></define-fault-tree><model-data><define-parameter name="rate">'
        + f"<gamma-deviate>{number(2)}{number(1e-3)}</gamma-deviate></define-parameter>"
        + "".join(
            f'<define-basic-event name="{name}"><label>Pump "{name}"</label>{value}'
            "</define-basic-event>"
            for name, value in events.items()
        )
        + "</model-data></opsa-mef>"
    )
    assert_same_figures(lvm.read(tmp_path / "tree.xml"))


class Homemade:
    def sf(self, time):
        return np.exp(-time)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (Homemade, "Homemade"),
        (lambda: lvm.availability(lvm.parse("u").with_data(DATA["inspected"]())), "calendar"),
        (
            lambda: Uncertain(lambda rate: laws.exponential(rate), rate=stats.uniform(1, 2)),
            "lambda",
        ),
        (lambda: stats.expon(scale=np.array([1.0, 2.0])), "list"),
    ],
)
def test_what_cannot_be_saved_is_refused_by_name_and_the_old_file_stays(tmp_path, data, cause):
    path = tmp_path / "model.toml"
    lvm.write(lvm.parse("old"), path)
    with pytest.raises(lvm.ModelError, match=f"model.toml: element 'pump': .*{cause}"):
        lvm.write(lvm.parse("pump").with_data(data()), path)
    assert lvm.read(path).elements == ("old",)
    assert list(tmp_path.iterdir()) == [path]


def test_a_name_that_cannot_be_saved_is_refused(tmp_path):
    with pytest.raises(lvm.ModelError, match="element 2j: a name with a complex"):
        lvm.write(lvm.from_paths([[2j]]), tmp_path / "model.toml")
    with pytest.raises(lvm.ModelError, match="node b'a': a name with a bytes"):
        lvm.write(lvm.from_graph(nx.Graph([(b"a", 1)]), b"a", 1), tmp_path / "model.toml")
