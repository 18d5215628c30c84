"""What the bundled clients raise."""


class ClientError(Exception):
    """The venue could not be reached, or did not do as asked."""


class DisconnectedError(ClientError):
    """The FIX connection could not be made, or has ended."""


class LogonRefusedError(ClientError):
    """The venue answered a Logon with a Logout, or by closing."""


class NoAnswerError(ClientError, TimeoutError):
    """What was waited for did not come in time."""


class HttpError(ClientError):
    """The HTTP API answered with an error."""

    def __init__(self, request: str, status: int, message: str) -> None:
        super().__init__(f"{request}: {status} {message}")
        self.status = status
        self.message = message
