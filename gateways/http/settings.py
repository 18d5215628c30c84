"""The `[http]` table of a configuration."""

import re

from pydantic import BaseModel, ConfigDict, Field, field_validator

from gateways.addresses import Address, AddressSetting


class HttpSettings(BaseModel):
    """The port of the HTTP API and the console."""

    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    listen: AddressSetting = Field(default=Address("127.0.0.1", 8080), description="Where the API listens")
    token: str | None = Field(
        default=None,
        repr=False,
        description="The bearer token. Off loopback and unset, one is generated, stored and printed at start",
    )
    allowed_hosts: tuple[str, ...] = Field(
        default=(), max_length=100, description="On loopback, further names that the Host header may hold"
    )
    max_body_bytes: int = Field(
        default=1024 * 1024, ge=1024, le=2**28, description="The largest request body. Past it: status 413"
    )

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: str | None) -> str | None:
        if token is not None and not re.fullmatch(r"[!-~]{1,256}", token):
            raise ValueError("must be 1 to 256 ASCII characters without spaces")
        return token

    @field_validator("allowed_hosts")
    @classmethod
    def _are_host_names(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        for host in hosts:
            if not re.fullmatch(r"[A-Za-z0-9_.-]{1,253}", host):
                raise ValueError(f'{host[:80]!r} is not a host name such as "venue": leave out any scheme and port')
        return tuple(host.lower() for host in hosts)
