"""npm's oidc-provider on a free port of loopback. `provider.js` configures it."""

import json
import subprocess
from pathlib import Path
from typing import Self
from urllib.parse import urlencode
from urllib.request import urlopen

from .waiting import free_port

AUDIENCE = "urn:example:plm"


class Provider:
    """It is down until `start`, since it must know the servers' addresses and they its."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._port = folder, free_port()
        self._people: dict[str, dict[str, object]] = {}
        self._process: subprocess.Popen[str] | None = None
        self.issuer = f"http://localhost:{self._port}"

    def start(self, *base_urls: str) -> None:
        """Each start has a new key."""
        self.stop()
        callbacks = (f"{url}/sign-on/callback" for url in base_urls)
        command = ["node", str(Path(__file__).with_suffix(".js")), str(self._port), *callbacks]
        self._process = subprocess.Popen(command, cwd=self._folder, stdout=subprocess.PIPE, text=True)
        assert "listening\n" in (self._process.stdout or ()), "the provider did not start"

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def enrol(self, subject: str, **claims: object) -> None:
        self._people[subject] = claims
        self._write({})

    def access_token(self, **claims: object) -> str:
        """A JWT for `AUDIENCE`. The claims replace the provider's own before it signs."""
        self._write(claims)
        client = {"client_id": "plm", "client_secret": "sesame"}
        form = urlencode(client | {"grant_type": "client_credentials", "resource": AUDIENCE})
        with urlopen(f"{self.issuer}/token", form.encode(), timeout=60) as response:
            return str(json.load(response)["access_token"])

    def _write(self, access_token: dict[str, object]) -> None:
        directory = {"people": self._people, "access_token": access_token}
        (self._folder / "provider.json").write_text(json.dumps(directory))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
