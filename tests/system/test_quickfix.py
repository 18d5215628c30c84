import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples/quickfix_client.py"

pytestmark = pytest.mark.skipif(not find_spec("quickfix"), reason="QuickFIX has no wheel for this platform")


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
def test_the_stock_quickfix_engine_buys_an_option_on_the_demo_with_validation_on(oxsim, demo, tmp_path, version):
    settings = oxsim("config", "--config", demo.config, "--quickfix", f"QF{version}", "--fix", version).out
    (tmp_path / "client.cfg").write_text(settings)

    done = subprocess.run(
        [sys.executable, EXAMPLE, "client.cfg"], cwd=tmp_path, capture_output=True, text=True, timeout=90
    )

    assert "UseDataDictionary=Y" in settings
    assert (done.returncode, done.stderr) == (0, "")
    assert sum(map(int, re.findall(r"Bought (\d+) XYZ 50 calls", done.stdout))) == 5
