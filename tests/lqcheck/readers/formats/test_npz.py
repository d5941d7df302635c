import io
import zipfile

import numpy as np
import pytest

from lqcheck import InputError, load


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_pickles_are_never_loaded(tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")], dtype=object)
    np.savez(tmp_path / "plant.npz", A=trap, B=1)
    with pytest.raises(InputError, match="A holds pickled objects"):
        load(tmp_path / "plant.npz")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("shape", "message"),
    [((10**6, 10**6), "past the limit"), ((3, 3), "A: the array is damaged"), ((-1, 2), "damaged")],
)
def test_the_declared_shape_is_checked_first(tmp_path, shape, message):
    header = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(tmp_path / "plant.npz", "w") as archive:
        archive.writestr("A.npy", header.getvalue() + bytes(16))
    with pytest.raises(InputError, match=message):
        load(tmp_path / "plant.npz", B=1)


def test_shorthands_and_a_name(tmp_path):
    np.savez(path := tmp_path / "p.npz", A=np.eye(2), B=[0, 1], Q=[2, 3], R=4, name="cart")
    system = load(path)
    assert (system.name, system.B.shape, system.R.item()) == ("cart", (2, 1), 4)
    assert system.Q.tolist() == [[2, 0], [0, 3]]


def test_a_changed_entry_fails_the_checksum(tmp_path):
    np.savez(path := tmp_path / "p.npz", A=1.5, B=1)
    old, new = np.float64(1.5).tobytes(), np.float64(2.5).tobytes()
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match="damaged or cut short, in A"):
        load(path)


def test_a_name_stored_twice(tmp_path):
    np.savez(path := tmp_path / "p.npz", A=1, B=1)
    with zipfile.ZipFile(path, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("A.npy", archive.read("B.npy"))
    with pytest.raises(InputError, match="A is stored twice"):
        load(path)
