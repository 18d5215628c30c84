"""Errors that are the user's to fix."""


class StartError(Exception):
    """A command cannot start. The command line prints the message without a traceback and exits 2."""


class SettingsError(StartError):
    """A configuration or plan cannot be used. The message names the file, the key and, where it can, the line."""


def start_error(error: Exception) -> StartError:
    """A client's failure, as a command tells it."""
    refused = isinstance(error.__cause__, ConnectionRefusedError)
    return StartError(f"{error}; is `oxsim serve` running?" if refused else str(error))
