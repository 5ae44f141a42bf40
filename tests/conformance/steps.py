"""The steps that many cases share."""

from dataclasses import dataclass, replace

from cases import COUNT, EXTREME, GERMAN, TIMING, Language
from harness import Info, Peer, Zone, cap, key_of

#: Five cells to an indication: the twelve of `lab.west` arrive in three parts.
IN_PARTS = [Peer("a", [1, 2], scenario={"cells_per_indication": 5}), Peer("b", [3, 4, 5, 6])]

#: A loaded machine may also miss this timer, so its users must allow for further retries.
IMPATIENT = {"response_ms": 200}


@dataclass(frozen=True)
class Run:
    """An alert with one `info`: what the CBE sent, and the reply that it got."""

    message: cap.Message
    alert: dict
    language: Language
    zone: Zone | None

    @property
    def info(self):
        return self.message.infos[0]

    @property
    def text(self):
        return self.info.text

    @property
    def broadcast(self):
        (broadcast,) = self.alert["broadcasts"]
        return broadcast


def post(lab, level, language, zone, pages=1, topic=0, **timing):
    message = cap.alert(level.info(language, zone and zone.area, pages, topic, **TIMING | timing))
    run = Run(message, lab.cbcd.post(message), language, zone)
    assert run.broadcast["message_id"] == level.message_id(language)
    return run


def start(lab, level, language, zone, pages=1, topic=0, dark=frozenset(), count=COUNT, **timing):
    """Posts an alert, and checks its writes and that it is on air in all but the `dark` cells."""
    run = post(lab, level, language, zone, pages, topic, **timing)
    lab.wait_on_air(run.alert, zone.cells - dark, failed=len(dark))
    for write in lab.check_writes(run.broadcast, zone, run.info, language.dcs, count).values():
        assert (write["pages"], write["language"]) == (pages, language.tag[:2])
    return run


def cancel(lab, run):
    lab.cbcd.post(run.message.cancel())
    lab.wait_settled(run.alert, set())
    lab.check_stops(run.broadcast, run.zone)


def partial_cancel(message, language, area=None):
    return message.cancel(Info(None, area, language.tag, parameters={"cbc:partial": "true"}))


def without(zone, other):
    """For checks only: its CAP area is still that of `zone`."""
    return replace(zone, sites=[site for site in zone.sites if site not in other.sites])


def count_of(requests):
    return sum(len(got) for got in requests.values())


def check_indications(lab, kind, cells, parts):
    """The indications' cells add up to `cells`, or none came since none was asked for."""
    indications = lab.sent(lab.peer, kind)
    assert len(indications) == (1 if lab.wire.CELLS_ANSWER else parts if lab.indications else 0)
    assert lab.wire.reported_cells(indications) == (sorted(cells) if lab.indications else [])


def check_retries(lab, run, peers):
    """These peers, and no others, got the right write, each time the same."""
    writes = lab.writes()
    assert list(writes) == peers
    first = writes[peers[0]][0]
    assert key_of(first) == key_of(run.broadcast)
    lab.wire.check_write(first, run.zone.sites, lab.indications)
    lab.wire.check_content(first, run.text, run.language.dcs, run.info.period_s, COUNT)
    for got in writes.values():
        assert [lab.wire.content(write) for write in got] == [lab.wire.content(first)] * len(got)


def wait_uncertain(lab, run):
    """The write has timed out, that is reported, and the alert never looked better."""
    alert = lab.cbcd.wait_cells(run.alert, uncertain=len(run.zone.cells))
    assert alert["state"] == "uncertain"
    (peer,) = alert["broadcasts"][0]["peers"]
    assert (peer["name"], peer["state"]) == (lab.peer, "uncertain")
    lab.check_reported("response_timeout", run.alert, {lab.peer: {lab.peer}}, "write")
    assert set(lab.states(run.alert)) <= {"starting", "uncertain"}


def check_nothing_more_is_sent(lab, *expected):
    """Since `forget_pdus`, the peers got only PDUs of the `expected` kinds, in this order.

    An alert that is posted now queues behind whatever cbcd has decided to send, which saves a sleep.
    """
    marker = start(lab, EXTREME, GERMAN, lab.region.zone(range(2, 4), range(2, 3)))
    got = [pdu for peer in lab.peers for pdu in lab.received(peer.name)]
    assert [pdu["message"] for pdu in got] == [*expected, lab.wire.WRITE]
    assert key_of(got[-1]) == key_of(marker.broadcast)
