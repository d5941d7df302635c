import struct
import subprocess
import tracemalloc
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from lqcheck import InputError, load
from lqcheck.readers.documents import read_variables
from lqcheck.readers.formats import mat_worker
from lqcheck.readers.formats.values import Allowance, Unreadable
from tests.lqcheck.readers.writers import big_endian, element, mat73
from tests.support import SHARED, needs_shared

PLANT = {"A": np.array([[0.0, 1], [0, 0]]), "B": np.array([[0.0], [1]])}
SCIPY_SAMPLES = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"
needs_samples = pytest.mark.skipif(not SCIPY_SAMPLES.is_dir(), reason="SciPy came without tests")


def compare(ours, theirs):
    """The number of arrays compared."""
    if isinstance(ours, dict):
        return sum(compare(value, theirs[0, 0][name]) for name, value in ours.items())
    if isinstance(ours, np.ndarray) and ours.size:
        assert np.array_equal(ours, theirs.toarray() if scipy.sparse.issparse(theirs) else theirs)
        return 1
    return 0


@needs_samples
def test_files_written_by_matlab_agree_with_scipy():
    """Versions 4.2 to 8, from Solaris (big-endian), Linux and Windows."""
    compared = 0
    for path in sorted(SCIPY_SAMPLES.glob("*.mat")):
        if path.match("test*_[4-8]*.mat") and "hdf5" not in path.name:
            ours, theirs = read_variables(path), scipy.io.loadmat(path)
            assert set(ours) == {name for name in theirs if not name.startswith("__")}
            compared += sum(compare(value, theirs[name]) for name, value in ours.items())
    assert compared > 50


@needs_samples
def test_a_version_7_3_file_written_by_matlab():
    ours = read_variables(SCIPY_SAMPLES / "testhdf5_7.4_GLNX86.mat")["testdouble"]
    assert np.allclose(ours, [np.arange(9) * np.pi / 4])
    assert ours.shape == (1, 9)


@needs_shared
@pytest.mark.parametrize(("name", "keys"), [("v4_kautsky1", "AB"), ("v5_lowercase_abcd", "ab")])
def test_published_files(name, keys):
    path = SHARED / "mat-files" / f"{name}.mat"
    system, theirs = load(path), scipy.io.loadmat(path)
    assert np.array_equal(system.A, theirs[keys[0]])
    assert np.array_equal(system.B, theirs[keys[1]])
    assert np.array_equal(system.noise, np.eye(system.states))


@needs_shared
def test_the_published_packed_file():
    system = load(SHARED / "mat-files" / "v4_abcd_packed.mat")
    assert system.A.tolist() == [[-1, 0, 0], [0, -2, 0], [0, 0, -3]]
    assert system.B.tolist() == [[0, 1], [1, 1], [-1, 0]]


@needs_shared
def test_the_r_of_the_building_is_no_control_weight():
    path = SHARED / "mat-files" / "v5_sparse_building.mat"
    with pytest.raises(InputError, match=r"48×48: that is no control weight.*1 input"):
        load(path)
    system = load(path, R="1")
    assert np.array_equal(system.A, scipy.io.loadmat(path)["A"].toarray())
    assert system.R.tolist() == [[1]]


@pytest.mark.parametrize("states", [0, 1.5, 3, 4])
def test_a_packed_matrix_needs_a_sound_number_of_states(tmp_path, states):
    scipy.io.savemat(tmp_path / "p.mat", {"ABCD": np.ones((3, 3)), "nx": states})
    with pytest.raises(InputError, match="nx must be the number of states"):
        load(tmp_path / "p.mat")


def test_an_ss_object_that_cannot_be_decoded_gets_the_line_that_exports_it(file, tmp_path):
    parts = [element(6, struct.pack(">II", 17, 0))]
    parts += [element(1, text) for text in (b"plant", b"MCOS", b"ss")]
    old = file("object.mat", big_endian({}, element(14, b"".join(parts))))

    def add_object(hdf5):
        hdf5["plant"] = np.zeros((6, 1), "u4")
        hdf5["plant"].attrs["MATLAB_class"] = np.bytes_("ss")

    mat73(new := tmp_path / "new.mat", {}, add_object)
    for path in (old, new):
        with pytest.raises(InputError, match=r"ss object.*\[A,B\] = ssdata\(plant\);.*save\("):
            load(path)


def test_a_wrong_type_in_a_tag_is_an_error_and_no_crash(file):
    data = big_endian(PLANT).replace(struct.pack(">II", 9, 32), struct.pack(">II", 40_000, 32))
    with pytest.raises(InputError, match=r"tag\.mat: A at byte 128: the file is damaged"):
        load(file("tag.mat", data))


def test_a_file_cut_short_names_the_matrix(file):
    with pytest.raises(InputError, match=r"cut\.mat: B at byte 224: .*cut short"):
        load(file("cut.mat", big_endian(PLANT)[:-5]))


@pytest.mark.parametrize("version", ["4", "5", "7.3"])
def test_a_huge_sparse_shape_is_refused_unallocated(tmp_path, version):
    path = tmp_path / "huge.mat"
    variables = PLANT | {"A": scipy.sparse.csc_matrix(([1.0], ([0], [0])), shape=(2**30, 900))}
    mat73(path, variables) if version == "7.3" else scipy.io.savemat(
        path, variables, format=version
    )
    with pytest.raises(InputError, match="A is 1073741824×900, past the limit of 500"):
        load(path)


@pytest.mark.parametrize("declared", [2**31, 96])
def test_compressed_data_are_not_unpacked_past_the_limit_or_their_stated_size(file, declared):
    inner = big_endian({"Q": np.eye(2)})[136:] + bytes(30_000_000)
    packed = zlib.compress(struct.pack(">II", 14, declared) + inner, 1)
    path = file("bomb.mat", big_endian(PLANT, struct.pack(">II", 15, len(packed)) + packed))
    tracemalloc.start()
    with pytest.raises(InputError, match=r"Q.*(past the limit|damaged)"):
        load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000


def test_many_sparse_matrices_cannot_add_up_past_the_limit(tmp_path):
    empty = scipy.sparse.csc_matrix((1000, 1000))
    scipy.io.savemat(tmp_path / "many.mat", {f"S{i}": empty for i in range(20)})
    with pytest.raises(InputError, match="expands past the limit of 128 MB"):
        load(tmp_path / "many.mat")


def test_variables_that_are_not_needed_do_no_harm(tmp_path):
    others = {"log": np.zeros((5000, 3)), "cube": np.ones((2, 2, 2)), "z": 1j, "name": "cart"}
    others["cells"] = np.array([1, "two"], dtype=object)
    scipy.io.savemat(path := tmp_path / "all.mat", others | PLANT, do_compression=True)
    system = load(path)
    assert system.name == "cart"
    assert "Ignored: log, cube, z and cells." in system.notes
    assert isinstance(read_variables(path)["log"], Unreadable)
    assert read_variables(path, log_rows=5000)["log"].shape == (5000, 3)


def test_a_long_log_in_version_7_3(tmp_path):
    log = np.arange(6000.0).reshape(-1, 3)
    mat73(path := tmp_path / "log.mat", {"x": log, "name": "run"})
    variables = read_variables(path, log_rows=5000)
    assert np.array_equal(variables["x"], log)
    assert variables["name"] == "run"


def test_hdf5_links_are_not_followed(tmp_path):
    mat73(other := tmp_path / "other.mat", PLANT)
    (raw := tmp_path / "raw").write_bytes(bytes(32))

    def add_links(hdf5):
        hdf5["A"], hdf5["soft"] = h5py.ExternalLink(other, "A"), h5py.SoftLink("/A")
        hdf5.create_dataset("stored", (2, 2), "f8", external=[(raw, 0, 32)])
        layout = h5py.VirtualLayout((2, 2), "f8")
        layout[:] = h5py.VirtualSource(other, "A", (2, 2))
        hdf5.create_virtual_dataset("virtual", layout)

    mat73(path := tmp_path / "links.mat", {}, add_links)
    reasons = [value.reason for value in read_variables(path).values()]
    assert len(reasons) == 4
    assert all("links are not followed" in reason for reason in reasons)


def test_an_hdf5_group_that_holds_itself(tmp_path):
    def add_cycle(hdf5):
        group = hdf5.create_group("s")
        group["s"] = group

    mat73(path := tmp_path / "cycle.mat", PLANT, add_cycle)
    assert "nested past the limit" in mat_worker.answer(path.read_bytes(), Allowance())["error"]


def test_a_crash_of_hdf5_is_an_error(tmp_path, monkeypatch):
    mat73(path := tmp_path / "plant.mat", PLANT)
    crashed = subprocess.CompletedProcess([], -11, stdout=b"")
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: crashed)
    with pytest.raises(InputError, match="its decoder failed"):
        load(path)


def test_without_h5py_the_message_says_what_to_install(tmp_path, monkeypatch):
    mat73(path := tmp_path / "plant.mat", PLANT)
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"lqcheck\[mat73\], or save it with -v7"):
        load(path)


OCTAVE = """\
# Created by Octave 8.4.0, Mon Jan 01 12:00:00 2024 GMT <user@host>
# name: labels
# type: cell
# rows: 1
# columns: 1
# name: <cell-element>
# type: string
# elements: 1
# length: 3
abc

# name: plant
# type: scalar struct
# ndims: 2
 1 1
# length: 2
# name: A
# type: int32 matrix
# ndims: 2
 2 2
  1
  2
  3
  4

# name: B
# type: sparse matrix
# nnz: 1
# rows: 2
# columns: 1
2 1 0.10000000000000001

# name: Q
# type: diagonal matrix
# rows: 2
# columns: 2
5
6

# name: R
# type: scalar
7
"""


def test_octave_text(file):
    expected = load(([[1, 3], [2, 4]], [0, "0.1"], [5, 6], 7))
    for content in (OCTAVE, OCTAVE.replace("\n", " \r\n").encode("utf-16")):
        assert load(file("saved.mat", content)).exact == expected.exact
