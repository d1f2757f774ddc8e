"""The errors a user can meet. The command line prints each as one message."""


class InputError(ValueError):
    """Bad input. The message names the file, the key or line, and the remedy."""


class SolverError(RuntimeError):
    """A solver did not converge, so there is no result."""
