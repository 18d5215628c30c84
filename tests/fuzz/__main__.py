"""Runs the fuzzers under atheris, one after another: `make fuzz`, or `make fuzz ARGS="session --seconds 60"`.

A harness is a module with `seeds()` and `check(data)`. A run goes on after a finding, and keeps the first
input that raised at each place. `--again FILE` runs one of those, with its traceback.
"""

import argparse
import importlib
import subprocess
import sys
import traceback
from pathlib import Path

HARNESSES = ("session", "parser", "decoder")


def fuzz(name, folder, seconds):
    import atheris

    with atheris.instrument_imports(include=["gateways", "exchange", "router"]):
        harness = importlib.import_module(f"tests.fuzz.{name}")
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(harness.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)

    def attempt(data):
        try:
            harness.check(data)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            finding = folder / f"finding-{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if not finding.exists():
                finding.write_bytes(data)
                traceback.print_exc()

    limits = f"-max_total_time={seconds}", "-max_len=2048", "-timeout=60", f"-artifact_prefix={folder}/finding-"
    atheris.Setup([name, str(corpus), "-verbosity=0", "-print_final_stats=1", *limits], attempt)
    atheris.Fuzz()  # never returns


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="HARNESS", help=f"of {', '.join(HARNESSES)}; by default all")
    parser.add_argument("--seconds", type=int, default=600, help="for each harness")
    parser.add_argument("--folder", type=Path, default=Path(".venv/fuzz"), help="for each one's corpus and findings")
    parser.add_argument("--again", type=Path, metavar="FILE")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if unknown := set(args.names) - set(HARNESSES):
        parser.error(f"there is no harness {unknown.pop()}")
    if args.again:
        return importlib.import_module(f"tests.fuzz.{args.again.parent.name}").check(args.again.read_bytes())
    if args.child:
        return fuzz(args.names[0], args.folder / args.names[0], args.seconds)
    failed = False
    for name in args.names or HARNESSES:
        for old in (args.folder / name).glob("finding-*"):
            old.unlink()
        options = "--child", f"--seconds={args.seconds}", f"--folder={args.folder}"
        code = subprocess.call([sys.executable, "-m", "tests.fuzz", name, *options])
        findings = sorted((args.folder / name).glob("finding-*"))
        print(f"{name}: {len(findings)} findings", *findings, sep="\n  ", flush=True)
        failed = failed or bool(code or findings)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
