"""Requests whose answers are checked against proto/openapi.yaml."""

import re
from contextlib import contextmanager
from urllib.parse import urlencode

import jsonschema
import yaml
from harness import ROOT, Lab

SPEC = yaml.safe_load((ROOT / "proto/openapi.yaml").read_text())
OPERATIONS = {
    (method.upper(), path): operation
    for path, item in SPEC["paths"].items()
    for method, operation in item.items()
    if method != "parameters"
}
# Clients must allow for new fields, but cbcd sends none that is not described.
for _schema in SPEC["components"]["schemas"].values():
    if "properties" in _schema:
        _schema["additionalProperties"] = False

_RESOLVER = jsonschema.RefResolver.from_schema(SPEC)


def resolved(node):
    return _RESOLVER.resolve(node["$ref"])[1] if "$ref" in node else node


def operation_of(method, path):
    """Its key in OPERATIONS."""
    (key,) = (
        (verb, template)
        for verb, template in OPERATIONS
        if verb == method and re.fullmatch(re.sub(r"{\w+}", "[^/]+", template), path.partition("?")[0])
    )
    return key


def call(client, method, path, body=None, headers=None, **query):
    reply = client.request(method, f"{path}?{urlencode(query)}" if query else path, body, headers)
    responses = OPERATIONS[operation_of(method, path)]["responses"]
    response = resolved(responses.get(str(reply.status), responses["default"]))
    for name, header in response.get("headers", {}).items():
        assert name.lower() in reply.headers or not header.get("required"), f"{reply.request} lacks {name}"
    media_type = reply.headers["content-type"].partition(";")[0]
    encoding = "latin-1" if media_type == "application/vnd.sqlite3" else "utf-8"
    document = reply.json if media_type.endswith("json") else reply.body.decode(encoding)
    jsonschema.Draft202012Validator(response["content"][media_type]["schema"], _RESOLVER).validate(document)
    return reply


def get(client, path, **query):
    return call(client, "GET", f"/api/v1/{path}", **query).expect()


def post(client, message, **query):
    return call(client, "POST", "/api/v1/alerts", message.xml() if hasattr(message, "xml") else message, **query)


def pages(client, path, **query):
    found = [get(client, path, **query)]
    while found[-1]["next"] is not None:
        assert len(found) < 1000
        found.append(get(client, path, cursor=found[-1]["next"], **query))
    return [page["items"] for page in found]


def check_problem(reply, status, code, *words):
    problem = reply.expect(status)
    assert (problem["status"], problem["code"]) == (status, code)
    for word in words:
        assert word in problem["detail"]
    return problem


@contextmanager
def shared_lab(tmp_path_factory, **options):
    """For a fixture that many tests use."""
    lab = Lab(tmp_path_factory.mktemp("lab"), **options)
    try:
        lab.open()
        yield lab
    finally:
        statuses = lab.stop()
    assert not any(statuses.values()), lab.cbcd.log_tail()
