"""What programs are written against may grow, but nothing in it may go."""

from tests.compatibility import surface


def promises(lines):
    """A line with a colon stands for one promise to each word after it."""
    found = set()
    for line in lines:
        subject, _, words = line.partition(": ")
        found.update([subject.rstrip(":"), *(f"{subject} {word}" for word in words.split())])
    return found


def test_the_listing_is_the_public_surface(oxsim_sandbox):
    listed = promises(surface.LISTING.read_text("utf-8").splitlines())
    actual = promises(surface.lines(oxsim_sandbox.http.get("/openapi.json")))

    assert sorted(listed - actual) == [], "users' programs may rely on these"
    assert sorted(actual - listed) == [], "to promise these too, run python -m tests.compatibility.surface"
