"""`oxsim cross`: a floor broker's cross, and each allocation with its paragraph of the rules."""

import json
import re
from typing import Annotated, Any, Literal

import typer

from oxsim.cli.options import HttpToken, HttpUrl
from oxsim.cli.terminal import printable
from oxsim.client import ClientError, HttpClient, HttpError
from oxsim.client.terms import Capacity
from oxsim.client.wording import name_instrument
from oxsim.errors import StartError, start_error

_RESPONSE = re.compile(
    r"(?P<firm>.+):(?P<qty>[0-9]{1,9})@(?P<price>[0-9.]+)(?::(?P<role>market-maker|member|non-member))?"
)


def cross(
    kind: Annotated[
        Literal["regular", "customer", "facilitation", "solicitation"],
        typer.Argument(case_sensitive=False, metavar="KIND", help="regular, customer, facilitation or solicitation."),
    ],
    side: Annotated[
        Literal["buy", "sell"], typer.Argument(case_sensitive=False, metavar="SIDE", help="The agency order's.")
    ],
    qty: Annotated[int, typer.Argument(metavar="QTY", help="Contracts.")],
    series: Annotated[str, typer.Argument(metavar="SERIES", help="An OSI symbol, such as XYZ271217C00050000.")],
    price: Annotated[str | None, typer.Option(metavar="AMOUNT", help="The price of the cross.")] = None,
    midpoint: Annotated[bool, typer.Option("--midpoint", help="Cross at the midpoint of the OX BBO.")] = False,
    firm: Annotated[str, typer.Option(metavar="NAME", help="The agency order's firm.")] = "FLOOR",
    contra_firm: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the same firm.")] = None,
    crowd: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIRM:QTY@PRICE[:ROLE]",
            help="A response from a market-maker (the default), member or non-member. Repeat it in the order spoken;"
            " commas join responses spoken at once.",
        ),
    ] = None,
    g_exemption: Annotated[bool, typer.Option("--g-exemption", help='Rely on the "G" exemption.')] = False,
    post: Annotated[bool, typer.Option("--post", help="Post what a regular or Customer cross leaves.")] = False,
    capacity: Annotated[Capacity, typer.Option(case_sensitive=False, help="The agency order's.")] = "customer",
    contra_capacity: Annotated[
        Capacity | None, typer.Option(case_sensitive=False, help="Default: firm, or customer in a Customer cross.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the venue's answer as JSON.")] = False,
    url: HttpUrl = "http://127.0.0.1:8080",
    token: HttpToken = None,
) -> None:
    """Make a floor cross, and print who got what under which rule. Exits 1 if nothing trades.

    For example: oxsim cross facilitation buy 100 XYZ271217C00050000 --price 2.10 --crowd MM1:50@2.10
    """
    if midpoint == (price is not None):
        raise StartError("give either --price or --midpoint")
    series = series.upper()
    terms = {"kind": kind, "instrument": series, "side": side, "qty": qty, "price": price, "midpoint": midpoint}
    parties = {"firm": firm, "contra_firm": contra_firm, "capacity": capacity, "contra_capacity": contra_capacity}
    responses = [response for spoken in crowd or () for response in _responses(spoken)]
    try:
        result = HttpClient(url, token).post(
            "floor/crosses", **terms, **parties, crowd=responses, g_exemption=g_exemption, post=post
        )
    except HttpError as error:
        raise StartError(error.message) from None
    except (ClientError, ValueError) as error:
        raise start_error(error) from None
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        heading = f"{kind} cross: {side} {qty} {name_instrument(series)} at {result['price'] or 'the midpoint'}"
        print(*map(printable, (heading, *_tell(result, side))), sep="\n")
    raise typer.Exit(int(result["status"] != "executed"))


def _responses(spoken: str) -> list[dict[str, object]]:
    responses: list[dict[str, object]] = []
    for text in spoken.split(","):
        if not (match := _RESPONSE.fullmatch(text.strip())):
            raise StartError(
                f"--crowd {text[:80]!r} is not FIRM:QTY@PRICE[:ROLE], such as MM1:50@2.10 or N:5@2.10:non-member"
            )
        given = {name: value for name, value in match.groupdict().items() if value}
        responses.append({**given, "qty": int(match["qty"]), "simultaneous": bool(responses)})
    return responses


def _tell(result: Any, side: str) -> list[str]:
    verbs = ("bought", "sold") if side == "buy" else ("sold", "bought")
    rows = [
        (verb, f"{fill['qty']} at {fill['price']}", fill["with"], fill["firm"], fill["rule"], fill["text"])
        for verb, fills in zip(verbs, (result["fills"], result["contra_fills"]), strict=True)
        for fill in fills
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
        *(f"{left['outcome']} {left['qty']} of {left['side']} order {left['order_id']}" for left in result["left"]),
        f"{result['status']} under Rule {result['rule']}: {result['reason']}",
    ]
