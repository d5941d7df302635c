from lqcheck.numerics.model.exact_entries import exact_matrix
from lqcheck.readers.formats.values import naming
from lqcheck.readers.matrices import find_matrix


def read_matrix(source, name):
    """The two steps that a command takes with one matrix: find it, and check its entries."""
    found = find_matrix(source, name, shorthand=False)
    if found.path is None:
        return exact_matrix(name, found.value)
    with naming(found.path):
        return exact_matrix(name, found.value)
