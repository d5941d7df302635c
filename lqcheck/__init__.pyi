# The public interface. This file is read at run time too: keep each import relative, and in the
# form `name as name`, which tells a type checker that the name is exported.

from .api.audit import audit as audit
from .api.compare import compare as compare
from .api.derive import derive as derive
from .api.explain import explain as explain
from .api.falsify import falsify as falsify
from .api.margin import margin as margin
from .api.prove import prove as prove
from .api.recheck import recheck as recheck
from .api.regret import regret as regret
from .api.robustness import robustness as robustness
from .api.simulate import simulate as simulate
from .api.verify import verify as verify
from .checks.results import Check as Check
from .checks.results import Finding as Finding
from .checks.results import Measurement as Measurement
from .checks.results import Verdict as Verdict
from .checks.search.claim import Claim as Claim
from .numerics.errors import InputError as InputError
from .numerics.errors import LqcheckError as LqcheckError
from .numerics.errors import UndecidedError as UndecidedError
from .numerics.errors import UnsolvableError as UnsolvableError
from .numerics.learning.learner import Learner as Learner
from .numerics.model.policy import Decision as Decision
from .numerics.model.policy import Observation as Observation
from .numerics.model.policy import Policy as Policy
from .numerics.model.system import System as System
from .readers.load import load as load
from .results.audit import Audit as Audit
from .results.compare import Comparison as Comparison
from .results.derive import Formulas as Formulas
from .results.explain import Lesson as Lesson
from .results.falsify import Falsification as Falsification
from .results.margin import Margin as Margin
from .results.prove import Proof as Proof
from .results.recheck import Recheck as Recheck
from .results.regret import Regret as Regret
from .results.robustness import Robustness as Robustness
from .results.simulate import Simulation as Simulation
from .results.verify import Verification as Verification

__version__: str
