"""Programs written against a release still run, and files stored with it still open."""

import json
import pickle

import pytest

import lpmodel as lp
from lpbackend.calibration import calibration_file
from lpmodel.cli import main
from tests.compatibility import interface, samples
from tests.compatibility.record import RELEASES, classes_of

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def stored(*patterns):
    """Run a test on each file of each release that fits one of the patterns."""
    paths = sorted(path for pattern in patterns for path in RELEASES.glob(f"*/{pattern}"))
    assert paths, patterns
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(RELEASES)))


def load(path):
    if path.suffix == ".pickle":
        return pickle.loads(path.read_bytes())
    return json.loads(path.read_text("utf-8"))


def accepts_every_call(new, old):
    """Say whether the `new` parameters take each call that the `old` ones took, to one effect."""
    by_name = {name: (kind, default) for name, kind, default in new}
    for position, (name, kind, default) in enumerate(old):
        if kind in BY_POSITION and new[position : position + 1] != [[name, kind, default]]:
            return False
        if kind == "KEYWORD_ONLY" and by_name.get(name, ("", "absent"))[1] != default:
            return False
        if kind == "VAR_KEYWORD" and new[-1][1] != kind:
            return False
    added = [parameter for parameter in new if parameter[0] not in {name for name, *_ in old}]
    return all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@stored("names.json")
def test_public_names_take_the_same_calls(path):
    objects = {file.stem: load(file) for file in path.parent.glob("pickles/*.pickle")}
    old, new = load(path), interface.names(classes_of(objects))
    assert sorted(old.keys() - new.keys()) == []
    assert [
        name for name in old if old[name] and not accepts_every_call(new[name], old[name])
    ] == []


@stored("flags.json")
def test_commands_keep_their_flags(path):
    new = interface.flags()
    assert [(c, flag) for c, old in load(path).items() for flag in old if flag not in new[c]] == []


@stored("options.json")
def test_options_keep_their_values(path, gpu):
    for name, values in load(path).items():
        for value in values:
            assert samples.workshop().optimize(**{name: value}).objective == pytest.approx(36)
            assert samples.knapsack().optimize(**{name: value}).objective == pytest.approx(21.25)


@stored("programs/*.txt")
def test_programs_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(path.read_text("utf-8"), path.name, "exec"), {"__name__": "__main__"})


@stored("pickles/*.pickle")
def test_pickles_open_whole(path):
    expected, item = load(path.with_name("expected.json"))[path.stem], load(path)
    assert samples.describe(item) == expected
    assert str(item) and repr(item)
    assert samples.describe(pickle.loads(pickle.dumps(item))) == expected


def edited_optimum(model, handles):
    extra = model.add_variable("extra", lower=0, cost=-1)
    model.add_constraint(handles["loose constraint"])
    model.add_constraints(handles["loose constraints"])
    model.add_constraint(handles["variables"]["lille", "nice"] + extra >= 4)
    handles["constraints"]["paris"].rhs = 55
    handles["arcs"]["lyon", 1].upper = 1
    model.remove(handles["constraint"])
    solution = model.optimize()
    values = solution.value(handles["expressions"], as_pandas=True)
    return solution.exact().objective, values.index.name, values.round(9).to_dict()


@stored("pickles/model.pickle", "pickles/solved_model.pickle")
def test_pickled_models_are_edited_and_solved_like_new_ones(path):
    assert edited_optimum(*load(path)[:2]) == edited_optimum(*samples.transport())


@stored("pickles/solved_model.pickle")
def test_a_pickled_solution_still_explains_itself(path):
    model, handles, solution = load(path)
    fresh_model, fresh_handles = samples.transport()
    fresh = fresh_model.optimize()
    assert solution.exact().objective == fresh.exact().objective
    assert solution.value(handles["expression"]) == pytest.approx(-fresh.objective)
    assert solution.dual(handles["constraints"]) == pytest.approx(
        fresh.dual(fresh_handles["constraints"])
    )
    assert model.optimize(basis=load(path.with_name("basis.pickle"))).iterations == 0


@stored("files/*.[ml]p*")
def test_model_files_read_back_with_their_notes(path):
    assert samples.describe(lp.read(path)) == load(path.with_name("expected.json"))[path.name]


@stored("files/transport_solution.json")
def test_a_saved_solution_gives_its_basis(path, capsys):
    assert (
        main(["solve", str(path.with_name("transport.mps")), "--basis", str(path), "--json"]) == 0
    )
    answer = json.loads(capsys.readouterr().out)
    assert answer["iterations"] == 0
    assert answer["variables"] == pytest.approx(load(path)["variables"])
    assert load(path).keys() - answer.keys() == {"format", "basis"}


@stored("files/knapsack_solution.json")
def test_a_saved_solution_gives_a_start(path, capsys):
    model = str(path.with_name("knapsack.lp"))
    main(["solve", model, "--start", str(path), "--node-limit", "0", "--no-presolve", "--json"])
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(21.25)


@stored("files/calibration.json")
def test_a_saved_calibration_still_sets_the_estimates(path, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    location = calibration_file.location()
    location.parent.mkdir()
    location.write_text(json.dumps(load(path) | {"hardware": calibration_file.hardware()}))
    estimates = lp.estimate(lp.generate.dense_family("packing", 30, 40))
    for key, seconds in load(path.with_name("estimates.json")).items():
        assert estimates[tuple(key.split())] == pytest.approx(seconds)
