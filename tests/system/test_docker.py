"""The compose services, without a Docker engine.

Each service's own command and environment, read from the Dockerfile and the compose file, run in a network
namespace on a bridge. The bridge is in a namespace too, which plays the host, so nothing touches a real network.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import yaml

DOCKER = Path(__file__).parents[2] / "docker"
SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
LAST_STAGE = (DOCKER / "Dockerfile").read_text().replace("\\\n", " ").split("\nFROM ")[-1]
IMAGE = dict(re.findall(r"^([A-Z]+) (.*)$", LAST_STAGE, re.MULTILINE))
HEALTH_CHECK = json.loads(IMAGE["HEALTHCHECK"].split(" CMD ")[1])
ADDRESSES = {name: f"172.30.0.{number}" for number, name in enumerate(("host", *SERVICES), 1)}
PATIENCE = 60

ASK_THE_API = """
import sys
from oxsim.client import HttpClient, HttpError
for token in (None, sys.argv[1]):
    try:
        print("ask" in HttpClient("venue:8080", token).book("XYZ"))
    except HttpError as error:
        print(error.status)
"""


class Network:
    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        (folder / "hosts").write_text(f"127.0.0.1 localhost\n{ADDRESSES['venue']} venue\n")
        for name in ADDRESSES:
            if subprocess.run(["ip", "netns", "add", self.namespace(name)]).returncode:
                pytest.skip("network namespaces are not allowed here")
            stack.callback(subprocess.run, ["ip", "netns", "delete", self.namespace(name)])
        links = [f"link add {name} master br0 up type veth peer eth0 netns {self.namespace(name)}" for name in SERVICES]
        self.ip("host", "link add br0 up type bridge", f"address add {ADDRESSES['host']}/24 dev br0", *links)
        for name in SERVICES:
            address, route = f"address add {ADDRESSES[name]}/24 dev eth0", f"route add default via {ADDRESSES['host']}"
            self.ip(name, "link set eth0 up", address, route)

    def namespace(self, name):
        return f"oxsim-{os.getpid()}-{name}"

    def ip(self, name, *commands):
        batch = "\n".join(("link set lo up", *commands))
        subprocess.run(["ip", "-netns", self.namespace(name), "-batch", "-"], input=batch, text=True, check=True)

    def start(self, name, command=None):
        """A service's own command, or another in its container. Only the paths of the program and the volume differ."""
        service = SERVICES.get(name, {})
        environment = dict(pair.split("=", 1) for pair in shlex.split(IMAGE["ENV"])) if service else {}
        environment |= {key: value for key, value in service.get("environment", {}).items() if value is not None}
        environment |= {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "OXSIM_DATA": "data"}
        command = command or service.get("entrypoint", json.loads(IMAGE["ENTRYPOINT"])) + service["command"]
        with_hosts = ["unshare", "--mount", "sh", "-c", 'mount --bind hosts /etc/hosts && exec "$@"', "sh"]
        process = subprocess.Popen(
            ["ip", "netns", "exec", self.namespace(name), *with_hosts, *command],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        watchdog = threading.Timer(PATIENCE, end, [process])
        watchdog.start()
        self.stack.enter_context(process)
        self.stack.callback(end, process)
        self.stack.callback(watchdog.cancel)
        return process


def end(process):
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def printed(process, pattern):
    seen = ""
    for line in process.stdout:
        seen += line
        if match := re.search(pattern, line):
            return match
    raise AssertionError(f"{pattern!r} was never printed, only:\n{seen[-3000:]}")


@pytest.fixture
def network(tmp_path):
    if sys.platform != "linux" or os.geteuid() or not all(map(shutil.which, ("ip", "unshare", "mount"))):
        pytest.skip("needs Linux, root and iproute2")
    with ExitStack() as stack:
        yield Network(stack, tmp_path)


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="needs docker-compose")
def test_docker_compose_accepts_the_file():
    done = subprocess.run(["docker-compose", "-f", DOCKER / "compose.yaml", "config"], capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    assert set(yaml.safe_load(done.stdout)["services"]) == {"venue", "feed", "trader"}


def test_published_ports_are_on_loopback_and_are_ones_that_the_venue_listens_on():
    published = [port.split(":") for service in SERVICES.values() for port in service.get("ports", ())]

    assert {host for host, _, _ in published} == {"127.0.0.1"}
    assert all(f"=0.0.0.0:{inside}" in IMAGE["ENV"] for _, _, inside in published)


def test_the_image_runs_unprivileged_with_its_data_in_the_volume():
    assert int(IMAGE["USER"]) > 0
    assert f"OXSIM_DATA={IMAGE['VOLUME']} " in IMAGE["ENV"]
    assert SERVICES["venue"]["volumes"] == [f"data:{IMAGE['VOLUME']}"]


def test_the_traders_fill_reaches_the_listener_by_multicast_and_the_host_by_tcp(network):
    assert network.start("venue", HEALTH_CHECK).wait() == 1
    venue = network.start("venue")
    token = printed(venue, r"Token +(\S+)")[1]
    listener = network.start("feed")
    host = network.start("host", ["oxsim", "feed", "--tcp", "venue:9880", "--symbol", "XYZ"])
    printed(listener, r"Listening to .*239\.192")
    printed(host, "Listening to .* over TCP")
    assert network.start("venue", HEALTH_CHECK).wait() == 0

    trader = network.start("trader")

    series = printed(trader, r"\((XYZ\d{6}C00050000)\)")[1]
    qty, price = printed(trader, r"filled +(\d+) at (\S+)").groups()
    for reader in (listener, host):
        printed(reader, rf"trade +{series} +{qty}\D+{re.escape(price)}")
    assert network.start("trader", ["python", "-c", ASK_THE_API, token]).stdout.read() == "401\nTrue\n"
    venue.terminate()
    assert venue.wait() == 0
