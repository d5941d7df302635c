"""Executable checks for reinforcement learning in continuous-time linear systems.

The names in `__all__` are the public interface; submodules are not. They are listed once, in
`__init__.pyi`, where editors and type checkers read them too. Each is imported on first use, so
that `import lqcheck` and `lqcheck --help` are quick.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
