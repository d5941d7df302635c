"""What every result object can do."""

import dataclasses
import json
import math
from collections.abc import Mapping
from enum import Enum
from typing import Any, ClassVar

import numpy as np

from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous.working_precision import precision

SCHEMA = 1


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The frozen answer of one command."""

    # Names its template, and its modules in `wording`, `terminal` and `pages.views`.
    _command: ClassVar[str]

    def _fields(self) -> dict[str, Any]:
        """The fields of the JSON document. Dataclasses, arrays and a System may be among them.

        By default these are all but the private ones, and those with the metadata `rows`.
        """
        public = (f for f in dataclasses.fields(self) if not f.name.startswith("_"))
        return {f.name: getattr(self, f.name) for f in public if "rows" not in f.metadata}

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints. A number that is not finite becomes None."""
        return {"schema": SCHEMA, **plain(self._fields())}

    def to_json(self) -> str:
        """The text that `--json` prints."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    @precision()
    def to_html(self) -> str:
        """The page that `--html` writes."""
        from lqcheck.pages.render import page

        return page(self)

    @precision()
    def __str__(self) -> str:
        """The report that the command prints."""
        from lqcheck.terminal.report import as_text

        return as_text(self)

    @precision()
    def _repr_html_(self) -> str:
        from lqcheck.pages.render import notebook_cell

        return notebook_cell(self)


def plain(value: Any) -> Any:
    """A value made of JSON's own types."""
    if isinstance(value, System):
        return {key: plain(getattr(value, key)) for key in _SYSTEM_FIELDS}
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def with_infinities(value: Any) -> Any:
    """The same fields with ±∞ as "inf" and "-inf", for a result in which ∞ means "no limit"."""
    if dataclasses.is_dataclass(value) and not isinstance(value, System):
        value = {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: with_infinities(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_infinities(item) for item in value]
    return str(float(value)) if isinstance(value, float) and math.isinf(value) else value


_SYSTEM_FIELDS = ("name", "source", "states", "inputs", "notes")
