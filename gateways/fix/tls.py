"""TLS on the FIX port."""

import asyncio
import socket
import ssl
from collections.abc import Callable
from typing import cast

from gateways.addresses import Address
from gateways.fix.host import log
from gateways.fix.settings import TlsSettings


class Handover(asyncio.Protocol):
    """Passes on an accepted socket, unread. A loop's own TLS server shows none until its handshake is over."""

    def __init__(self, take: Callable[[socket.socket, str], None]) -> None:
        self._take = take

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        try:
            if peer := transport.get_extra_info("peername"):
                self._take(transport.get_extra_info("socket").dup(), str(Address(*peer[:2])))
        finally:
            cast(asyncio.Transport, transport).abort()


class _ReportingHandshake(ssl.SSLObject):
    """Event loops drop a failed handshake in silence, which leaves a tester with nothing to go on."""

    def do_handshake(self) -> None:
        try:
            super().do_handshake()
        except (ssl.SSLWantReadError, ssl.SSLWantWriteError):
            raise
        except ssl.SSLError as error:
            reason = (error.reason or "unknown cause").lower().replace("_", " ")
            log.warning("FIX TLS handshake failed", why=f"{reason}: this port takes only TLS 1.2 or later")
            raise


def server_context(settings: TlsSettings) -> ssl.SSLContext:
    """Raises OSError, naming the file that cannot be used."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.sslobject_class = _ReportingHandshake
    files = f"certificate {settings.certificate} with key {settings.key}"
    try:
        context.load_cert_chain(settings.certificate, settings.key, password="")  # never prompt for a passphrase
        if settings.client_ca is not None:
            files = f"client_ca {settings.client_ca}"
            context.load_verify_locations(settings.client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        raise OSError(f"FIX TLS cannot use {files}: {error.strerror or error}") from error
    return context
