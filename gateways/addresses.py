"""Network addresses, written "host:port" wherever a user sees one."""

import ipaddress
import re
from typing import Annotated, NamedTuple

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:.]{2,45})\]|([A-Za-z0-9_.-]{1,253})):([0-9]{1,5})")


class Address(NamedTuple):
    host: str
    port: int  # 0 asks for any free port

    @classmethod
    def parse(cls, text: str) -> "Address":
        match = _ADDRESS.fullmatch(text.strip())
        if match is None:
            raise ValueError(f'{text[:80]!r} is not an address: write host:port, such as "127.0.0.1:9878"')
        if int(match[3]) > 65535:
            raise ValueError(f"port {match[3]} is above the highest, 65535")
        return cls(match[1] or match[2], int(match[3]))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def _read(value: object) -> Address:
    return value if isinstance(value, Address) else Address.parse(str(value))


AddressSetting = Annotated[
    Address,
    PlainValidator(_read),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": "string", "examples": ["127.0.0.1:9878"]}),
]
