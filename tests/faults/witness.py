"""Judges by what the simulated network got and has on air. Every version of an alert has a text of its own."""

from contextlib import suppress

from harness import key_of
from testbed.process import Failure


class Witness:
    def __init__(self, lab):
        self.lab = lab
        #: The texts that have been written under each identifier and serial.
        self.texts = {}
        self._seen = {peer.name: 0 for peer in lab.peers}

    def read_requests(self):
        """Has to be called before an MME has got more than it remembers."""
        for name, first in self._seen.items():
            items = self.lab.sim.control.get(f"/mmes/{name}/received?from={first}")["items"]
            assert not items or items[0]["number"] == first, "requests were missed"
            self._seen[name] += len(items)
            for item in items:
                if item["message"] == self.lab.wire.WRITE:
                    self.texts.setdefault(key_of(item), set()).add(item["text"])

    def written(self):
        self.read_requests()
        return set().union(*self.texts.values())

    def check_serials(self):
        """No serial has stood for two texts, and no text has alerted handsets under two serials."""
        written = self.written()
        assert {key: texts for key, texts in self.texts.items() if len(texts) > 1} == {}, "a serial was reused"
        assert len(self.texts) == len(written), "a text was sent under two serials"

    def on_air(self):
        found = {}
        for item in self.lab.sim.broadcasts():
            found.setdefault(item["text"], set()).update(item["cells"])
        return found

    def wait_on_air(self, expected):
        """Exactly these texts, each in exactly its cells."""
        with suppress(Failure):  # The comparison says more than a timeout.
            self.lab.cbcd.wait_for("the network to be right", lambda: self.on_air() == expected)
        assert self.on_air() == expected
