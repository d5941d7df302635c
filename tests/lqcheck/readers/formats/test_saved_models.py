"""ss objects, and what only Octave writes. Octave itself writes those files."""

import shutil
import subprocess

import numpy as np
import pytest

from lqcheck import InputError, load
from lqcheck.readers.documents import read_variables
from lqcheck.readers.formats.models import saved_model
from tests.support import SHARED, needs_shared

A, B = [[0, 1], [-2, -3]], [[0], [1]]
FORMATS = ("text", "v6", "v7")
RANGES = {"0:0.1:0.3": 4, "1:-0.25:0.1": 4, "0:0.01:1": 101, "1:3": 3}
SAVES = """
pkg load control
a = [0 1; -2 -3]; b = [0; 1];
plant = ss(a, b, eye(2), 0); sampled = ss(a, b, eye(2), 0, 0.1);
descriptor = dss(a, b, eye(2), 0, [1 0; 0 5]);
p.names = ['x1'; 'x2']; p.more = {['u'; 'v'; 'w'], 1}; p.A = a; p.B = b;
A = a; B = b; R = 8; P = eye(3)(:, [2 3 1]); S = eye(3)([2 3 1], :);
for f = {'text', 'v6', 'v7'}
  as = ['-' f{1}];
  save(as, ['plant-' f{1} '.mat'], 'plant', 'R');
  save(as, ['sampled-' f{1} '.mat'], 'sampled');
  save(as, ['beside-' f{1} '.mat'], 'sampled', 'A', 'B');
  save(as, ['descriptor-' f{1} '.mat'], 'descriptor');
  save(as, ['both-' f{1} '.mat'], 'plant', 'sampled');
  save(as, ['chars-' f{1} '.mat'], 'p', 'R');
end
RANGES
save -text special.mat P S r0 r1 r2 r3
P = full(P); S = full(S);
save -v7 expanded.mat P S r0 r1 r2 r3
""".replace("RANGES", " ".join(f"r{k} = {text};" for k, text in enumerate(RANGES)))
each_format = pytest.mark.parametrize("form", FORMATS)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    if not shutil.which("octave"):
        pytest.skip("GNU Octave is not installed")
    folder = tmp_path_factory.mktemp("octave")
    subprocess.run(["octave", "--norc", "--eval", SAVES], cwd=folder, capture_output=True)
    if not (folder / "expanded.mat").exists():
        pytest.skip("Octave's control package is not installed")
    return folder


@each_format
def test_a_model_is_read_and_a_lone_r_is_no_weight(saved, form):
    system = load(saved / f"plant-{form}.mat")
    assert (system.A.tolist(), system.B.tolist(), system.R.item()) == (A, B, 1)


@each_format
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sampled", r"discrete-time model \(Ts = 0.1\)"),
        ("beside", "discrete-time"),
        ("descriptor", "descriptor model"),
        ("both", "several systems"),
    ],
)
def test_another_kind_of_model_is_refused(saved, form, name, cause):
    with pytest.raises(InputError, match=cause):
        load(saved / f"{name}-{form}.mat")


def test_a_model_may_be_named_but_a_sampled_one_is_still_refused(saved):
    path = saved / "both-v7.mat"
    assert load(path, A=f"{path}:plant", B=f"{path}:plant.B").A.tolist() == A
    with pytest.raises(InputError, match="discrete-time"):
        load(A=f"{path}:sampled.A", B=f"{path}:sampled.B")


@each_format
def test_what_follows_a_matrix_of_characters_is_read(saved, form):
    system = load(saved / f"chars-{form}.mat")
    assert (system.A.tolist(), system.B.tolist(), system.R.item()) == (A, B, 8)


def test_ranges_and_permutations_are_what_octave_expands_them_to(saved):
    found, expected = (read_variables(saved / f"{name}.mat") for name in ("special", "expanded"))
    assert [found[f"r{k}"].size for k in range(len(RANGES))] == list(RANGES.values())
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], value, rtol=1e-15)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"InputDelay": np.array([[0.01]])}, "has a delay"),
        ({"InternalDelay": None}, "has a delay"),
        ({"Ts": None}, "cannot be read"),
        ({"Ts": np.array([[-1.0]])}, "discrete-time"),
    ],
)
def test_a_delay_or_an_unknown_sample_time_counts_against_a_model(change, cause):
    fields = {"a": np.eye(1), "b": np.eye(1), "Ts": np.zeros((1, 1)), "InputDelay": np.zeros(1)}
    assert saved_model(fields).objection is None
    assert cause in saved_model(fields | change).objection


@needs_shared
def test_a_delay_in_a_matlab_object_is_found(tmp_path):
    from matio import load_from_mat, save_to_mat

    variables = load_from_mat(str(SHARED / "inputs" / "matlab_ss.mat"), variable_names=["linsys1"])
    model = variables["linsys1"]
    model.properties = {"Data_": model.properties["Data_"]}
    stored = model.properties["Data_"].properties
    del stored["StateUnit"]  # mat-io cannot write an empty list of strings
    stored["Delay"]["Input"][0, 0] = np.array([[0.02]])
    save_to_mat(str(tmp_path / "late.mat"), {"plant": model}, version="v7.3")
    with pytest.raises(InputError, match=r"plant: it has a delay \(InputDelay\)"):
        load(tmp_path / "late.mat")
