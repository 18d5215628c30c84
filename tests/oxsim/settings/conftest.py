import pytest

from oxsim.settings import SettingsError, load


@pytest.fixture
def read(tmp_path):
    def read(content="", **environ):
        path = tmp_path / "venue.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path, environ)

    return read


@pytest.fixture
def refusal(read, tmp_path):
    def refusal(content="", **environ):
        with pytest.raises(SettingsError) as caught:
            read(content, **environ)
        return str(caught.value).replace(f"{tmp_path}/", "")

    return refusal
