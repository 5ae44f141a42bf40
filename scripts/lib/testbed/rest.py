"""A small HTTP client for loopback, which no proxy setting can divert."""

import http.client
import json
from dataclasses import dataclass
from typing import Any

from .process import PATIENCE_S, Failure

Json = dict[str, Any]


@dataclass(frozen=True)
class Reply:
    request: str
    status: int
    headers: dict[str, str]
    body: bytes

    @property
    def json(self) -> Json:
        document: Json = json.loads(self.body)
        return document

    def expect(self, status: int = 200) -> Json:
        if self.status != status:
            raise Failure(f"{self.request} gave {self.status}, not {status}: {self.body[:1000]!r}")
        return self.json


@dataclass(frozen=True)
class Client:
    port: int
    token: str | None = None

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def request(
        self,
        method: str,
        path: str,
        body: str | bytes | Json | None = None,
        headers: dict[str, str] | None = None,
    ) -> Reply:
        fields = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        if isinstance(body, dict):
            body, fields["Content-Type"] = json.dumps(body), "application/json"
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request(
                method, path, body.encode() if isinstance(body, str) else body, fields | (headers or {})
            )
            answer = connection.getresponse()
            names = {name.lower(): value for name, value in answer.getheaders()}
            return Reply(f"{method} {path}", answer.status, names, answer.read())
        finally:
            connection.close()

    def get(self, path: str) -> Json:
        return self.request("GET", path).expect()
