"""Writes a system in each format, with other libraries' writers wherever one exists."""

import json
import struct

import h5py
import numpy as np
import scipy.io
import scipy.sparse
import yaml

X29A = {
    "A": np.array(
        [
            [-0.1850, 0.1475, -0.9825, 0.1120],
            [-0.3467, -1.710, 0.9029, -0.5843e-6],
            [1.174, -0.0825, -0.1826, -0.4428e-7],
            [0, 1, 0.1429, 0],
        ]
    ),
    "B": np.array([[-0.4470e-3, 0.4020e-3], [0.3715, 0.0549], [0.0265, -0.0135], [0, 0]]),
    "Q": 10 * np.eye(4),
    "R": np.eye(2),
    "noise": 0.2 * np.eye(4),
}


def lists(matrices):
    return {key: matrix.tolist() for key, matrix in matrices.items()}


def script(matrices):
    rows = {
        key: ";\n ".join(" ".join(map(repr, r)) for r in m) for key, m in lists(matrices).items()
    }
    return "".join(f"{key} = [{text}];\n" for key, text in rows.items())


def octave(matrices):
    text = "# Created by Octave 8.4.0\n"
    for key, matrix in matrices.items():
        text += (
            f"# name: {key}\n# type: matrix\n# rows: {len(matrix)}\n# columns: {len(matrix.T)}\n"
        )
        text += "".join("".join(f" {x:.17g}" for x in row) + "\n" for row in matrix) + "\n\n"
    return text


def mat73(path, variables, extra=lambda file: None):
    """HDF5 after a 512-byte MATLAB header, with each matrix transposed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        _fill(file, variables)
        extra(file)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(116) + bytes(8) + b"\0\2IM")


def _fill(group, variables):
    for name, value in variables.items():
        kind = "double"
        if isinstance(value, dict):
            kind = "struct"
            _fill(group.create_group(name), value)
        elif scipy.sparse.issparse(value):
            value, node = value.tocsc(), group.create_group(name)
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            node["jc"] = value.indptr.astype("u8")
            if value.nnz:
                node["ir"], node["data"] = value.indices.astype("u8"), value.data
        elif isinstance(value, str):
            kind, group[name] = "char", np.array([list(map(ord, value))], "u2").T
        else:
            group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)


def element(kind, content, order=">"):
    """An element of a version 5 file. No library writes these big-endian, or writes objects."""
    return struct.pack(f"{order}II", kind, len(content)) + content + bytes(-len(content) % 8)


def big_endian(matrices, more=b""):
    data = b"MATLAB 5.0 MAT-file".ljust(116) + bytes(8) + b"\1\0MI"
    for name, matrix in matrices.items():
        parts = (
            element(6, struct.pack(">II", 6, 0)),
            element(5, struct.pack(">ii", *matrix.shape)),
            element(1, name.encode()),
            element(9, matrix.astype(">f8").tobytes("F")),
        )
        data += element(14, b"".join(parts))
    return data + more


def big_endian_4(matrices):
    return b"".join(
        struct.pack(">5i", 1000, *matrix.shape, 0, len(name) + 1)
        + f"{name}\0".encode()
        + matrix.astype(">f8").tobytes("F")
        for name, matrix in matrices.items()
    )


def sparse(matrices):
    return {key: scipy.sparse.csc_matrix(matrix) for key, matrix in matrices.items()}


def toml(matrices):
    return "".join(f"{key} = {rows}\n" for key, rows in lists(matrices).items())


WRITERS = {
    "plain.json": lambda path, m: path.write_text(json.dumps(lists(m), indent=1)),
    "plain.toml": lambda path, m: path.write_text(toml(m)),
    "block.yaml": lambda path, m: path.write_text(yaml.safe_dump(lists(m))),
    "flow.yml": lambda path, m: path.write_text(yaml.safe_dump(lists(m), default_flow_style=None)),
    "plain.npz": lambda path, m: np.savez(path, **m),
    "by-columns.npz": lambda path, m: np.savez_compressed(
        path, **{key: np.asfortranarray(matrix, ">f8") for key, matrix in m.items()}
    ),
    "v4.mat": lambda path, m: scipy.io.savemat(path, m, format="4"),
    "v4-sparse.mat": lambda path, m: scipy.io.savemat(path, sparse(m), format="4"),
    "v4-big-endian.mat": lambda path, m: path.write_bytes(big_endian_4(m)),
    "v5.mat": lambda path, m: scipy.io.savemat(path, m),
    "v5-big-endian.mat": lambda path, m: path.write_bytes(big_endian(m)),
    "v5-lower-case.mat": lambda path, m: scipy.io.savemat(path, {k.lower(): m[k] for k in m}),
    "v7-sparse.mat": lambda path, m: scipy.io.savemat(path, sparse(m), do_compression=True),
    "v7-struct.mat": lambda path, m: scipy.io.savemat(path, {"plant": m}, do_compression=True),
    "v73.mat": mat73,
    "v73-sparse-struct.mat": lambda path, m: mat73(path, {"plant": sparse(m)}),
    "octave.mat": lambda path, m: path.write_text(octave(m)),
    "script.m": lambda path, m: path.write_text(script(m)),
    "script.txt": lambda path, m: path.write_text(script(m)),
}


def write(folder, name, matrices=X29A):
    WRITERS[name](folder / name, matrices)
    return folder / name
