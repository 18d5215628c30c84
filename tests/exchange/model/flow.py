"""Order flow for the state machines: few prices, firms and sizes, so that everything meets everything."""

import os

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test

SCALE = int(os.environ.get("BOOK_MODEL_SCALE", "1"))
SEED = int(os.environ.get("BOOK_MODEL_SEED", "1"))

NICKELS = [195, 200, 205, 210, 215, 220, 225]
PRICES = [*NICKELS * 3, 203, 207, 208, 212, 213, 217]
SIZES = [1, 1, 2, 3, 5, 5, 8, 10, 10, 20]
MAKERS = ["LMM", "LMM", "MM1", "MM2"]
_RESTING = ["day", "day", "gtc", "gtc", "gtd"]
_ANY = [*_RESTING * 2, "ioc", "fok"]

# Each kind with its weight, its times in force, and whether it may have a reserve.
_KINDS = {
    "limit": (7, _ANY, True),
    "market": (1, _ANY, False),
    "inside-limit": (1, _ANY, True),
    "now": (1, ["day"], False),
    "pnp": (1, _ANY, True),
    "pnp-blind": (3, _ANY, False),
    "pnp-light": (2, [*_ANY, "fok", "fok"], True),
    "liquidity-adding": (2, _RESTING, True),
    "tracking": (2, _RESTING, False),
    "stop": (1, _RESTING, False),
    "stop-limit": (1, _RESTING, True),
    "all-or-none": (3, _ANY, False),
}

# One draw seeds a whole step: drawing each field costs more than the venue does, and favours the first choices.
dice = st.randoms(use_true_random=True)


def order(dice):
    """The fields of a reference Order, less its id. `expires` is seconds from now."""
    kind = dice.choices(list(_KINDS), [weight for weight, *_ in _KINDS.values()])[0]
    _, lifetimes, may_reserve = _KINDS[kind]
    qty, lasts = dice.choice(SIZES), dice.choice(lifetimes)
    unpriced = kind in ("market", "stop") or (kind == "all-or-none" and dice.random() < 0.1)
    reserve = may_reserve and lasts in _RESTING and dice.random() < 0.35
    return {
        "side": dice.choice([1, -1]),
        "qty": qty,
        "price": None if unpriced else dice.choice(PRICES),
        "firm": dice.choice(["A", "B", "C", "LMM"]),
        "kind": kind,
        "lasts": lasts,
        "customer": dice.random() < 0.5,
        "display": dice.randint(1, min(qty, 4)) if reserve else None,
        "stop": dice.choice(NICKELS) if kind.startswith("stop") else None,
        "self_trade": dice.choice([None] * 9 + ["newest", "oldest", "both"]),
        "expires": dice.choice([0.5, 2, 6]) if lasts == "gtd" else None,
    }


def two_sides(dice, prices=NICKELS):
    """A price and a size for each side that is there."""
    bid, ask = sorted(dice.sample(sorted(set(prices)), 2))
    return {side: (price, dice.choice(SIZES)) for side, price in ((1, bid), (-1, ask)) if dice.random() < 0.85}


def run(machine, examples):
    """Each of a machine's steps is several commands. Shrinking a seed only picks other commands, so it is off."""
    limits = settings(
        max_examples=examples * SCALE,
        stateful_step_count=40,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(SEED)(machine), settings=limits)
