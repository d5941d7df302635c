import json

import numpy as np
import pytest
from scipy.io import savemat

from lqcheck import Decision, InputError, load
from lqcheck.readers.schedule import read_schedule
from lqcheck.readers.trajectory import read_trajectory

SYSTEM = load("double-integrator")
T = np.arange(1500) / 100
X, U = np.column_stack([np.sin(T), np.cos(T)]), -T[:, None]
TABLE = np.column_stack([T, X, U])


def assert_read(source):
    log, notes = read_trajectory(source, SYSTEM)
    np.testing.assert_array_equal(np.column_stack([log.times, log.states, log.inputs]), TABLE)
    return " ".join(notes)


def csv(tmp_path, header, columns=(0, 1, 2, 3)):
    np.savetxt(tmp_path / "log.csv", TABLE[:, columns], delimiter=",", header=header, comments="")
    return tmp_path / "log.csv"


@pytest.mark.parametrize(
    ("header", "columns", "note"),
    [
        ("t,x1,x2,u1", (0, 1, 2, 3), ""),
        ("U,x_1,Time (s),x_0", (3, 2, 0, 1), ""),
        ("t,x[0],cost,x[1],u[0] [N]", (0, 1, 0, 2, 3), "Ignored in the log: cost."),
        ("time,position,speed,force", (0, 1, 2, 3), "taken in order"),
        ("t,x,v,u", (0, 1, 2, 3), "taken in order"),
        ("", (0, 1, 2, 3), "taken in order"),
    ],
)
def test_columns_by_name_or_in_order(tmp_path, header, columns, note):
    notes = assert_read(csv(tmp_path, header, columns))
    assert note in notes
    assert bool(note) == bool(notes)


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("t,u,position,speed", (0, 3, 1, 2), "'u' stands where x is expected"),
        ("position,speed,force,time", (1, 2, 3, 0), "'time' stands where u is expected"),
        ("t,x1,x2,x3,u", (0, 1, 2, 2, 3), "expected 4 columns"),
        ("t,x1,u", (0, 1, 3), "expected 4 columns"),
        ("t,x2,x2,u", (0, 1, 2, 3), "numbered"),
        ("t,x3,x1,u", (0, 2, 1, 3), "numbered"),
    ],
)
def test_doubtful_columns_are_refused(tmp_path, header, columns, message):
    with pytest.raises(InputError, match=rf"log\.csv: .*{message}"):
        read_trajectory(csv(tmp_path, header, columns), SYSTEM)


def test_a_column_of_text_is_ignored(tmp_path):
    rows = (f"cruise;{';'.join(map(repr, row))}".replace(".", ",") for row in TABLE.tolist())
    (tmp_path / "log.csv").write_text("\n".join(["mode;t;x1;x2;u", *rows]), encoding="utf-16")
    assert_read(tmp_path / "log.csv")


def test_arrays_in_either_orientation(tmp_path):
    np.savez(tmp_path / "log.npz", t=T, x=X.T, u=U[:, 0], gain=np.eye(2))
    assert assert_read(tmp_path / "log.npz") == "Ignored in the log: gain."
    savemat(tmp_path / "log.mat", {"tout": T, "xout": X, "U": U})
    assert_read(tmp_path / "log.mat")
    savemat(tmp_path / "struct.mat", {"run": {"t": T, "x": X, "u": U}})
    assert_read(tmp_path / "struct.mat")
    lists = {"time": T.tolist(), "states": X.tolist(), "inputs": U.tolist()}
    (tmp_path / "log.json").write_text(json.dumps(lists))
    assert_read(tmp_path / "log.json")


def test_one_input_for_each_step_is_held():
    log, notes = read_trajectory((T, X, U[:-1]), SYSTEM)
    assert log.hold
    assert "held" in notes[0]
    np.testing.assert_array_equal(log.inputs_at_ends, U[:-1])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"t": T, "x": X}, "has no u"),
        ({"t": T, "state": X, "xout": X, "u": U}, "could each be x"),
        ((T, X[1:], U), "x must be 1500×2"),
        ((X, X, U), "t must be a vector"),
        ((T.round(1), X, U), "sample 2 is at 0, after 0"),
        ((T[:2], X[:2], U[:2]), "at least 3"),
        ((T, X, np.where(U < -1, np.nan, U)), r"u\(102, 1\) is not a finite"),
        ((T, X + 1j, U), "real numbers"),
        ([T, X, U], "a tuple"),
    ],
)
def test_bad_logs(source, message):
    with pytest.raises(InputError, match=message):
        read_trajectory(source, SYSTEM)


def test_a_schedule_from_a_file_or_from_python(tmp_path):
    pieces = [{"until": "1/2", "gain": [[-1, "-7/4"]]}, {"until": 2, "gain": [0.1, 0]}]
    (tmp_path / "gains.json").write_text(json.dumps({"schedule": pieces, "name": "trial"}))
    decisions = [Decision(np.array([[-1, -1.75]]), 0.5), Decision([[0.1, 0]], 2)]
    for source in (tmp_path / "gains.json", pieces, decisions):
        found = [(each.until, each.gain.tolist()) for each in read_schedule(source, SYSTEM)]
        assert found == [(0.5, [[-1, -1.75]]), (2, [[0.1, 0]])]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"gains": []}, 'no "schedule"'),
        ({"schedule": []}, "at least one gain"),
        ({"schedule": [3]}, "piece 1: expected"),
        ({"schedule": [{"until": 1}]}, "the keys must be"),
        ({"schedule": [{"from": 0, "until": 1, "gain": [1, 2]}]}, "'from'"),
        ({"schedule": [{"until": 1, "gain": [1, 2]}] * 2}, "piece 2: until must be a time after 1"),
        ({"schedule": [{"until": 1, "gain": [[1], [2]]}]}, "must be 1×2"),
        ({"schedule": [{"until": float("nan"), "gain": [1, 2]}]}, "not a finite"),
    ],
)
def test_bad_schedules(tmp_path, content, message):
    (tmp_path / "gains.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=rf"gains\.json: .*{message}"):
        read_schedule(tmp_path / "gains.json", SYSTEM)


@pytest.mark.parametrize("form", ["log.csv", "log.npz", "arrays"])
def test_every_form_of_log_has_the_same_limit(form, tmp_path, monkeypatch):
    monkeypatch.setattr("lqcheck.readers.trajectory.MOST_LOG_NUMBERS", 3000)
    system = load("integrator")

    def log(rows):
        t = np.arange(rows, dtype=float)
        np.savetxt(tmp_path / "log.csv", np.c_[t, t, t], delimiter=",", header="t,x1,u1")
        np.savez(tmp_path / "log.npz", t=t, x=t, u=t)
        return (t, t, t) if form == "arrays" else tmp_path / form

    assert len(read_trajectory(log(1000), system)[0].times) == 1000
    with pytest.raises(InputError, match="past the limit of 1,000 rows"):
        read_trajectory(log(1001), system)
    monkeypatch.setattr("lqcheck.readers.formats.tables.Source", None)  # it is never loaded
    with pytest.raises(InputError, match="past the limit of 1,000 rows"):
        read_trajectory(log(2000), system)


def test_a_log_without_times_is_named(file):
    path = file("log.csv", "target,level,drive\n5,4.0,1.0\n5,4.1,0.9\n5,4.2,0.8\n5,4.3,0.7\n")
    with pytest.raises(InputError, match="no time column"):
        read_trajectory(path, load("integrator"))
