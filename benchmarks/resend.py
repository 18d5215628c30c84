"""A very long resend: how fast it goes, whether the session stays alive, and what it does to memory."""

import socket
import time
from itertools import count, pairwise

from benchmarks.rig import MEGABYTE, Rows, memory, send, series, target, venue
from exchange.prices import DOLLAR
from gateways.fix.codec import frame
from oxsim.load.workloads import order

MESSAGES, MOST_SECONDS = 500_000, 300
_RESENT, _HEARTBEAT = b"\x0135=8\x01", b"\x0135=0\x01"


def resend() -> Rows:
    with venue() as sandbox:
        # Every order is acknowledged and then filled.
        send(sandbox, {"A": (order(f"H{n}", series(50), 1 + n % 2, 1, DOLLAR) for n in count())}, MESSAGES // 2)
        numbers = count(sandbox.http.get("sessions/A")["next_in"])
        with socket.create_connection(target(sandbox).address, timeout=30) as link:

            def say(msg_type: str, fields: str = "") -> None:
                stamp = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
                text = f"35={msg_type}|34={next(numbers)}|49=A|56=OX|52={stamp}|{fields}"
                link.sendall(frame("FIX.4.2", text.replace("|", "\x01")))

            sizes = [memory(sandbox)]
            say("A", "98=0|108=1|")
            say("2", "7=1|16=0|")
            began = spoke = time.perf_counter()
            resent, tail, beats = 0, b"", [began]
            while resent < MESSAGES:
                data = link.recv(1 << 20)
                now = time.perf_counter()
                if not data or now - began > MOST_SECONDS:
                    raise RuntimeError(f"the resend stopped after {resent} messages")
                data, tail = tail + data, data[1 - len(_RESENT) :]
                resent += data.count(_RESENT)
                beats += [now] * (_HEARTBEAT in data)
                if now - spoke >= 0.5:
                    say("1", f"112={len(sizes)}|")
                    sizes.append(memory(sandbox))
                    spoke = now
        wait = max(later - earlier for earlier, later in pairwise([*beats, now]))
        grown = (max(sizes) - sizes[0]) / MEGABYTE
        yield (
            f"A resend of {MESSAGES:,} messages",
            f"{now - began:.1f} s, {grown:+.0f} MB, Heartbeats at most {wait:.1f} s apart",
        )
