"""A QuickFIX initiator's settings file for one of the venue's sessions."""

from pathlib import Path

from gateways.fix.dictionary import FIX42, FIX44, FIXT11
from gateways.fix.settings import FixSettings, SessionSettings

_STOCK_FILES = {
    FIX42: {"DataDictionary": "FIX42.xml"},
    FIX44: {"DataDictionary": "FIX44.xml"},
    FIXT11: {"TransportDataDictionary": "FIXT11.xml", "AppDataDictionary": "FIX50SP2.xml"},
}
# A listener on every address is reached, from the same machine, on loopback.
_REACHED_AT = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def initiator_file(
    session: SessionSettings,
    venue_comp_id: str,
    fix: FixSettings,
    *,
    version: str | None = None,
    host: str | None = None,
    dictionaries: Path | None = None,
) -> str:
    """The file's text, which never holds the password.

    `version` counts only if the session has none, and `dictionaries` is the folder of the stock ones.
    """
    version = session.version or version or FIX42
    lines = [
        "[DEFAULT]",
        "ConnectionType=initiator",
        f"SocketConnectHost={host or _REACHED_AT.get(fix.listen.host, fix.listen.host)}",
        f"SocketConnectPort={fix.listen.port}",
        "SocketNodelay=Y",
        "HeartBtInt=30",
        "ReconnectInterval=2",
        "StartTime=00:00:00",
        "EndTime=00:00:00",
        "FileStorePath=quickfix-store",
        "FileLogPath=quickfix-log",
        "",
        "[SESSION]",
        f"BeginString={version}",
        *(["DefaultApplVerID=FIX.5.0SP2"] if version == FIXT11 else []),
        f"SenderCompID={session.comp_id}",
        f"TargetCompID={venue_comp_id}",
        *_resets(session),
        *_dictionaries(session, version, dictionaries or Path()),
    ]
    if session.password:
        lines.append("# This session has a password: set Password (554) on the Logon, in toAdmin.")
    if fix.tls:
        lines.append("# The port speaks TLS: use SSLSocketInitiator, or in QuickFIX/J set SocketUseSSL=Y.")
    return "\n".join(lines) + "\n"


def _resets(session: SessionSettings) -> list[str]:
    if session.reset == "never":
        return ["# Sequence numbers never restart.", "NonStopSession=Y", "ResetOnLogon=N"]
    if session.reset == "logon":
        return ["ResetOnLogon=Y"]
    return [
        "# With N, numbers go on between logons and missed reports are resent, as certification expects.",
        "ResetOnLogon=Y",
    ]


def _dictionaries(session: SessionSettings, version: str, folder: Path) -> list[str]:
    files = {key: str(folder / name) for key, name in _STOCK_FILES[version].items()}
    note = "# The stock dictionary that comes with QuickFIX is enough."
    if session.extended_tags:
        short = "5.0SP2" if version == FIXT11 else version.removeprefix("FIX.")
        files[list(files)[-1]] = "oxsim.xml"
        note = f"# This session gets extended tags: oxsim dictionary --fix {short} > oxsim.xml"
    return [note, "UseDataDictionary=Y", *(f"{key}={path}" for key, path in files.items())]
