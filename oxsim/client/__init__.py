"""Small blocking clients for a venue's FIX port and its HTTP API."""

from oxsim.client.errors import ClientError, DisconnectedError, HttpError, LogonRefusedError, NoAnswerError
from oxsim.client.fix import FixClient
from oxsim.client.http import HttpClient
from oxsim.client.message import Message
from oxsim.client.orders import Fill, Order, Quoting, Status
from oxsim.client.session import FixSession
from oxsim.client.terms import Leg, Quote

__all__ = [
    "ClientError",
    "DisconnectedError",
    "Fill",
    "FixClient",
    "FixSession",
    "HttpClient",
    "HttpError",
    "Leg",
    "LogonRefusedError",
    "Message",
    "NoAnswerError",
    "Order",
    "Quote",
    "Quoting",
    "Status",
]
