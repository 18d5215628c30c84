"""Errors that are the user's to fix."""


class StartError(Exception):
    """A command cannot start. The command line prints the message without a traceback and exits 2."""


class SettingsError(StartError):
    """A configuration or plan cannot be used. The message names the file, the key and, where it can, the line."""
