"""The public surface as lines of text. `python -m tests.compatibility.surface` writes them to surface.txt."""

import inspect
import re
from collections import deque
from pathlib import Path

import typer

import oxsim.client
import oxsim.testing
from exchange.reasons import Reason
from gateways.fix.dialect import INBOUND, OWN_TAGS, SERIES_TAGS, dialect
from gateways.fix.dictionary import VERSIONS, tags_in
from oxsim import cli
from oxsim.certification.plans import Plan
from oxsim.settings import Settings

LISTING = Path(__file__).with_name("surface.txt")


def flags():
    for name, command in typer.main.get_command(cli.build()).commands.items():
        for parameter in command.params:
            variable = [f"${parameter.envvar}"] if parameter.envvar else []
            yield from (f"flag oxsim {name} {spelling}" for spelling in (*parameter.opts, *variable))


def keys(schema, definitions, prefix):
    """Every key path that a JSON schema allows, with the choices of those that have some."""
    pending = deque([(schema, prefix, ())])
    while pending:
        schema, path, seen = pending.popleft()
        if (reference := schema.get("$ref")) and reference not in seen:
            pending.append((definitions[reference.rpartition("/")[2]], path, (*seen, reference)))
        yield from (f"{path} = {choice}" for choice in schema.get("enum", ()))
        for key, inner in schema.get("properties", {}).items():
            yield f"{path}.{key}"
            pending.append((inner, f"{path}.{key}", seen))
        inside = (
            *schema.get("anyOf", ()),
            *schema.get("oneOf", ()),
            schema.get("items"),
            schema.get("additionalProperties"),
        )
        pending.extend((inner, path, seen) for inner in inside if isinstance(inner, dict))


def files():
    for name, model in (("setting ", Settings), ("plan ", Plan)):
        schema = model.model_json_schema()
        yield from (key.replace(" .", " ", 1) for key in keys(schema, schema.get("$defs", {}), name))


def routes(api):
    definitions = api["components"]["schemas"]
    for path, methods in api["paths"].items():
        for method, operation in methods.items():
            route = f"route {method.upper()} {path}"
            yield route
            yield from (f"{route} ?{each['name']}" for each in operation.get("parameters", ()) if each["in"] == "query")
            answer = next(reply for status, reply in operation["responses"].items() if status.startswith("2"))
            for part, body in (("body", operation.get("requestBody", {})), ("result", answer)):
                schema = body.get("content", {}).get("application/json", {}).get("schema", {})
                # A value in a result is the venue's to choose, so only a request's choices are a promise.
                yield from (
                    key for key in keys(schema, definitions, f"{route} {part}") if part == "body" or "=" not in key
                )


def fix():
    for version in VERSIONS:
        for msg_type, message in INBOUND.items():
            # The standard's own tags are all accepted, which the dialect's tests hold it to.
            meant = {*SERIES_TAGS, *OWN_TAGS, *map(int, re.findall(r"[0-9]+", message.uses))}
            tags = meant.intersection(tags_in(dialect(version).layout(msg_type)))
            yield f"fix {version} {msg_type}: {' '.join(map(str, sorted(tags)))}"


def python():
    for package in (oxsim.client, oxsim.testing):
        for name in package.__all__:
            thing = getattr(package, name)
            yield f"python {package.__name__}.{name}"
            for member, function in inspect.getmembers(thing, inspect.isfunction) if inspect.isclass(thing) else ():
                if function.__module__.startswith("oxsim") and (member == "__init__" or not member.startswith("_")):
                    names = list(inspect.signature(function).parameters)[1:]
                    yield f"python {package.__name__}.{name}.{member}: {' '.join(names)}".rstrip()


def lines(api):
    reasons = (f"reason {reason}" for reason in Reason)
    return sorted({*flags(), *files(), *routes(api), *fix(), *python(), *reasons})


if __name__ == "__main__":
    with oxsim.testing.Sandbox() as sandbox:
        LISTING.write_text("".join(f"{line}\n" for line in lines(sandbox.http.get("/openapi.json"))), "utf-8")
