"""Each shipped profile, and an operator's own, as one client's of the same daemon."""

import hashlib
import re
import subprocess

import pytest
from contract import check_problem, post, shared_lab
from harness import BIN, ROOT, Info, cap
from testbed import toml
from testbed.rest import Client

SHIPPED = [path.stem for path in (ROOT / "config/profiles").glob("*.toml")]
OWN = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/profiles.md").read_text(), re.S)[-1]
LOWEST = {"severity": "Severe", "urgency": "Expected", "certainty": "Likely"}


def client_table(name, profile):
    digest = hashlib.sha256(name.encode()).hexdigest()
    return {"name": name, "role": "cbe", "token_sha256": digest, "profile": profile}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with shared_lab(tmp_path_factory, cap={"profile": "fr-alert", "below_threshold": "info"}) as lab:
        lab.cbcd.stop()
        (lab.folder / "own.toml").write_text(OWN)
        clients = [client_table(name, name) for name in [*SHIPPED, "own.toml"]]
        with lab.cbcd.config_path.open("a") as file:
            file.write(toml.dumps({"client": clients}))
        lab.cbcd.start()
        yield lab


def dry_run(lab, profile, extra="", status="Actual", **fields):
    xml = cap.Message([Info("Leave now.", lab.west.area, **fields)], status=status).xml()
    client = Client(lab.cbcd.cbe.port, profile) if profile else lab.cbcd.cbe
    return post(client, xml.replace("</info>", f"{extra}</info>").encode(), dry_run="true")


def code(name, value):
    return f"<eventCode><valueName>{name}</valueName><value>{value}</value></eventCode>"


RED = {"parameters": {"colour": "RED"}}
UK = {"extra": "<description>Leave.</description>", **LOWEST}


@pytest.mark.parametrize(
    "profile, fields, message_id",
    [
        (None, LOWEST, 4375),
        ("default", LOWEST, 4378),
        ("default", {"severity": "Minor"}, 6400),
        ("eu-alert", {"urgency": "Expected"}, 4373),
        ("de-alert", {}, 4372),
        ("de-alert", {"urgency": "Expected"}, 4378),
        ("de-alert", {"level": "severe", "language": "tr"}, 4391),
        ("de-alert", {"level": "presidential"}, 4370),
        ("de-alert", {"status": "Test"}, 4398),
        ("fr-alert", {"certainty": "Likely"}, 4371),
        ("us-wea", {"extra": code("SAME", "EAN")}, 4370),
        ("us-wea", {"extra": code("SAME", "CAE"), "language": "es-US"}, 4392),
        ("us-wea", {"extra": code("SAME", "EAN"), "parameters": {"WEAHandling": "WEA Test"}}, 4398),
        ("us-wea", {"extra": code("SAME", "RMT"), "parameters": {"WEAHandling": "Presidential"}}, 4380),
        ("uk", {**UK, "event": "EAN"}, 4370),
        ("uk", {**UK, "event": "Alert", "language": "cy-GB", "severity": "Extreme"}, 4378),
        ("uk", {**UK, "event": "RMT"}, 4380),
        ("uk", {**UK, "event": "OPR"}, 4382),
        ("uk", {**UK, "event": "Alert", "status": "Exercise"}, 4381),
        ("own.toml", {**RED, "event": "dam failure"}, 4372),
        ("own.toml", {**RED, **LOWEST, "event": "Fire"}, 4375),
        ("own.toml", LOWEST, 4375),
        ("own.toml", {**RED, "status": "Test"}, 4398),
        ("own.toml", {**RED, "extra": code("National", "SIREN-TEST")}, 4380),
        ("own.toml", {"parameters": {"Colour": "red", "WEAHandling": "WEA Test"}}, 4398),
    ],
)
def test_identifier(lab, profile, fields, message_id):
    assert dry_run(lab, profile, **fields).expect()["broadcasts"][0]["message_id"] == message_id


def test_an_unknown_uk_event_is_not_taken_for_a_warning(lab):
    check_problem(dry_run(lab, "uk", **UK, event="Test"), 422, "unknown_level", "event=RMT")


@pytest.mark.parametrize(
    "profile, description, text, dcs",
    [
        ("default", "It rises.", "Leave now.", 1),
        ("public-feed", "It rises.", "Flood\nIt rises.\nLeave now.", 1),
        ("public-feed", "N/A", "Flood\nLeave now.", 1),
        ("public-feed", "Flood", "Flood\nLeave now.", 1),
        ("own.toml", "It rises.", "Flood\nLeave now.", 1),
        ("uk", "Dŵr", "Dŵr", 0x48),
    ],
)
def test_text(lab, profile, description, text, dcs):
    extra = f"<headline>Flood</headline><description>{description}</description>"
    (broadcast,) = dry_run(lab, profile, extra, event="Alert").expect()["broadcasts"]
    assert (broadcast["text"], broadcast["dcs"]) == (text, dcs)


RULE = 'extends = "uk"\n[[rule]]\n'


@pytest.mark.parametrize(
    "profile, fault",
    [
        (None, "own.toml: cannot be read"),
        ("", "own.toml:1: text: missing"),
        ("\ntext = [", "own.toml:2: not valid TOML"),
        ('\nextends = "nl"', 'own.toml:2: extends: expected one of "de-alert", "default"'),
        ('text = ["headline",\n"instructions"]', 'own.toml:2: text: "instructions" is no field'),
        (RULE + 'when = {}\nlevel = "info"', "own.toml:3: rule.when: expected one or more fields"),
        (RULE + 'when = {event = "A"}', "own.toml:2: rule.level: missing"),
        (
            RULE + 'when = {event = "A"}\nlevel = "exercise"\nmessage_id = 4370',
            "own.toml:5: rule.message_id: expected an identifier of the level exercise (4381), found 4370",
        ),
        ('extends = "uk"\nmessage_ids.extreme = 4373', "level extreme (4371, 4372), found 4373"),
    ],
)
def test_check_names_the_fault(tmp_path, profile, fault):
    if profile is not None:
        (tmp_path / "own.toml").write_text(profile)
    config = {
        "network": {"plmns": ["262-01"], "local_languages": ["en"]},
        "store": {"path": "cbcd.db"},
        "client": [client_table("cbe", "own.toml")],
    }
    (tmp_path / "cbcd.toml").write_text(toml.dumps(config))
    command = [BIN / "cbcd", "--config", tmp_path / "cbcd.toml", "--check"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert fault in result.stderr
