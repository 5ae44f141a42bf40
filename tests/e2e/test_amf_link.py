"""The link to an AMF under the faults that only HTTP/2 and subscriptions have."""

import pytest
from harness import Amf, Info, cap
from running import events, reloading

TEXT = "Flood: move to higher ground."
SET = [Amf(name, range(1, 7), pool="north") for name in ("amf-a", "amf-b")]
TRANSFER = "/namf-comm/v1/non-ue-n2-messages/transfer"


@pytest.fixture
def lab(start_lab):
    return start_lab(peers=SET[:1], timers={"rewrite_ms": 1000})


def start(lab, text=TEXT):
    message = cap.alert(Info(text, lab.west.area))
    return message, lab.wait_on_air(lab.cbcd.post(message), lab.west.cells)


def wait_state(lab, alert, state):
    return lab.cbcd.wait_alert(alert, state, lambda latest: latest["state"] == state)


def wait_alarm(lab, kind, words):
    lab.cbcd.wait_for(kind, lambda: any(words in alarm["detail"] for alarm in lab.cbcd.alarms(kind)))


def write_counts(lab):
    return {name: len(got) for name, got in lab.writes().items()}


def subscriptions(lab):
    return lab.sim.peers()["amf-a"]["subscriptions"]


def wait_renewed(lab, old):
    """Until one of each class stands, and none of `old`."""

    def renewed():
        now = subscriptions(lab)
        return sorted(each["class"] for each in now) == ["PWS-BCAL", "PWS-RF"] and not any(
            each in old for each in now
        )

    lab.sim.wait_for("new subscriptions", renewed)


def restart_unheard(lab):
    """The AMF has nobody to tell."""
    lab.sim.order("POST", f"/nodes/{lab.west.sites[0].node}/restart")
    assert lab.sim.sent("amf-a", "restart_indication") == []


def wait_reloaded(lab, alert):
    lab.sim.wait_for("the rewrite", lambda: lab.sim.on_air(alert["broadcasts"][0]) == lab.west.cells)


def test_lost_subscriptions_are_made_again_and_a_missed_restart_is_made_good(lab):
    _, first = start(lab)
    lab.sim.order("POST", "/amfs/amf-a/forget")
    restart_unheard(lab)
    start(lab, "Second")
    wait_reloaded(lab, first)
    wait_renewed(lab, [])
    lab.check_displays(lab.west.cells, TEXT, "Second")


def test_a_stop_is_confirmed_although_its_reports_were_lost_with_the_subscriptions(start_lab):
    lab = start_lab(peers=SET[:1], timers={"indication_ms": 300, "rewrite_ms": 600})
    for forgets in (False, True):
        message, alert = start(lab)
        if forgets:
            lab.sim.order("POST", "/amfs/amf-a/forget")
        lab.cbcd.post(message.cancel())
        wait_state(lab, alert, "stopped")
        assert lab.sim.broadcasts() == []
    wait_renewed(lab, [])


def test_an_amf_that_refuses_subscriptions_still_gets_warnings(lab):
    lab.sim.order("PATCH", "/amfs/amf-a", subscribable=False)
    lab.sim.order("POST", "/amfs/amf-a/forget")
    alert = lab.post(Info(TEXT, lab.west.area))
    wait_alarm(lab, "protocol_error", "no subscription to PWS-")
    lab.cbcd.wait_cells(alert, accepted=12, broadcasting=0)
    lab.check_displays(lab.west.cells, TEXT)
    lab.sim.order("PATCH", "/amfs/amf-a", subscribable=True)
    lab.wait_on_air(alert, lab.west.cells)


def test_goaway_is_no_outage_and_finds_out_an_amf_that_has_restarted(lab):
    _, alert = start(lab)
    old = subscriptions(lab)
    lab.sim.order("POST", "/amfs/amf-a/goaway")
    wait_renewed(lab, old)
    start(lab, "Second")
    assert write_counts(lab) == {"amf-a": 2}

    lab.sim.order("POST", "/amfs/amf-a/forget")
    restart_unheard(lab)
    lab.sim.order("POST", "/amfs/amf-a/goaway")
    wait_reloaded(lab, alert)
    assert events(lab.cbcd, "peer_down") == [] and lab.cbcd.alarms() == []


def test_subscriptions_do_not_pile_up_over_reconnects_reloads_and_restarts(lab):
    old = subscriptions(lab)
    lab.sim.set_link("amf-a", "down")
    lab.cbcd.wait_peers("down", "amf-a")
    lab.sim.set_link("amf-a", "up")
    wait_renewed(lab, old)

    old = subscriptions(lab)
    with reloading(lab.cbcd) as settings:
        settings["amf"][0]["url"] = settings["amf"][0]["url"].replace("127.0.0.1", "localhost")
    wait_renewed(lab, old)
    start(lab)
    assert lab.cbcd.stop() == 0
    assert subscriptions(lab) == []
    lab.cbcd.start()


def test_after_a_crash_only_the_new_callback_counts(lab):
    _, alert = start(lab)
    old = subscriptions(lab)
    lab.cbcd.kill()
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", "amf-a")
    assert {each["nf_id"] for each in subscriptions(lab)} == {old[0]["nf_id"]}
    node = lab.west.sites[0].node
    lab.sim.order("POST", f"/nodes/{node}/restart")
    wait_reloaded(lab, alert)
    assert lab.writes()["amf-a"][-1]["gnb"] == node
    lab.sim.wait_for(
        "both answers",
        lambda: {item.get("status") for item in lab.sent("amf-a", "restart_indication")} == {204, 404},
    )


def test_overload_goes_to_the_next_amf_of_the_set_and_a_bad_request_does_not(start_lab):
    lab = start_lab(peers=SET)
    lab.sim.answer("amf-a", "refuse", status=400, cause="MANDATORY_IE_INCORRECT", times=1)
    wait_state(lab, lab.post(Info("Refused", lab.west.area)), "failed")
    wait_alarm(lab, "request_rejected", "mandatory_ie_incorrect; HTTP 400")
    assert write_counts(lab) == {"amf-a": 1}
    for status in (429, 503):
        lab.forget_pdus()
        lab.sim.answer("amf-a", "refuse", status=status, cause="NF_CONGESTION")
        start(lab)
        assert write_counts(lab) == {"amf-a": 1, "amf-b": 1}


def test_a_redirect_within_the_set_is_followed_for_the_write_and_the_stop(start_lab):
    lab = start_lab(peers=SET)
    lab.sim.answer("amf-a", "refuse", status=307, location=lab.sim.listeners["amf-b"]["url"] + TRANSFER)
    message, alert = start(lab)
    lab.cbcd.post(message.cancel())
    wait_state(lab, alert, "stopped")
    assert lab.sim.broadcasts() == [] and write_counts(lab) == {"amf-a": 1, "amf-b": 1}
    assert lab.cbcd.metric("cbc_requests_total", peer="amf-b") == 0
    lab.check_no_alarm(alert)


def test_a_redirect_to_an_amf_that_is_not_configured_is_not_followed(start_lab):
    lab = start_lab(peers=SET)
    with reloading(lab.cbcd) as settings:
        settings["amf"].pop()
    lab.sim.answer("amf-a", "refuse", status=308, location=lab.sim.listeners["amf-b"]["url"] + TRANSFER)
    alert = lab.post(Info(TEXT, lab.west.area))
    wait_alarm(lab, "request_rejected", "redirect_not_followed")
    lab.sim.answer("amf-a", "normal")
    lab.wait_on_air(alert, lab.west.cells)
    assert lab.received("amf-b") == []


def test_a_stop_does_not_overtake_its_write(lab):
    lab.sim.answer("amf-a", "hold", only="write", times=1)
    message = cap.alert(Info(TEXT, lab.west.area))
    alert = lab.cbcd.post(message)
    lab.sim.wait_for("the write", lab.writes)
    lab.cbcd.post(message.cancel())
    east = lab.region.zone(range(10, 12), range(2))
    lab.wait_on_air(lab.post(Info("Elsewhere", east.area)), east.cells)
    assert lab.stops() == {}
    lab.sim.release("amf-a")
    wait_state(lab, alert, "stopped")
    assert lab.sim.on_air(alert["broadcasts"][0]) == set()


@pytest.mark.parametrize("mode", ["drop", "error"], ids=["no answer", "a reset stream"])
def test_a_write_of_unknown_fate_fails_over_and_both_amfs_get_the_stop(start_lab, mode):
    lab = start_lab(peers=SET, timers={"response_ms": 1000})
    lab.sim.answer("amf-a", mode, only="write")
    message, alert = start(lab)
    lab.cbcd.post(message.cancel())
    wait_state(lab, alert, "stopped")
    lab.sim.wait_for("a stop at each", lambda: lab.stops().keys() == {"amf-a", "amf-b"})
    assert lab.sim.broadcasts() == []


def test_a_malformed_reply_raises_an_alarm_and_counts_for_nothing(start_lab):
    lab = start_lab(peers=SET[:1], broadcast={"indications": False})
    lab.sim.order("POST", "/amfs/amf-a/tamper", message="write_replace_response", body='{"result": 7}')
    alert = lab.post(Info(TEXT, lab.west.area))
    wait_alarm(lab, "protocol_error", "result")
    assert lab.cbcd.alert(alert)["broadcasts"][0]["cells"]["pending"] == 12


def test_malformed_notifications_are_refused_and_change_nothing(lab):
    _, alert = start(lab)
    before = lab.cbcd.cells(alert)
    lab.forget_pdus()
    faulty = [
        ({"hex": "0021400a0000"}, 400),
        ({"body": '{"n2NotifySubscriptionId": '}, 400),
        ({"body": "{}"}, 400),
        ({"body": "--x\r\n", "content_type": "multipart/related; boundary=x"}, 400),
        ({"body": "Hello", "content_type": "text/plain"}, 415),
    ]
    for order, _ in faulty:
        lab.sim.order("POST", "/amfs/amf-a/raw", **order)

    def statuses():
        found = [item.get("status") for item in lab.sent("amf-a")]
        return all(found) and found

    assert lab.sim.wait_for("the refusals", statuses) == [status for _, status in faulty]
    wait_alarm(lab, "protocol_error", "dropped a notification")
    assert lab.cbcd.cells(alert) == before and lab.received("amf-a") == []
    start(lab, "Second")
