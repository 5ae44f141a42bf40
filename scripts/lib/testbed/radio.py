"""The radios, and the peers that cbcd reaches them through."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .rest import Json

MCC, MNC = "001", "01"
PLMN = f"{MCC}-{MNC}"


@dataclass(frozen=True)
class Radio:
    #: As in the API.
    name: str
    #: The kind of its peers, which names their tables in the configuration and the scenario.
    kind: str
    #: How many bits of a cell's identity name its node, by default, and how many follow.
    node_bits: int
    sector_bits: int

    def identity(self, number: int | str) -> str:
        """Of a cell, a node or a tracking area."""
        return f"{PLMN}-{number}" if self == LTE else f"{self.name}:{PLMN}-{number}"


LTE = Radio("lte", "mme", node_bits=20, sector_bits=8)
NR = Radio("nr", "amf", node_bits=24, sector_bits=12)
RADIOS = (LTE, NR)


@dataclass(frozen=True)
class Peer:
    name: str
    tacs: Sequence[int]
    pool: str | None = None
    #: Further keys for its table in the scenario, and in cbcd's configuration.
    scenario: Json = field(default_factory=dict)
    config: Json = field(default_factory=dict)
    radio: Radio = LTE

    @property
    def tais(self) -> list[str]:
        return [self.radio.identity(tac) for tac in self.tacs]

    def on(self, radio: Radio) -> "Peer":
        """Its like for another radio."""
        return replace(self, radio=radio)


@dataclass(frozen=True)
class Mme(Peer):
    radio: Radio = LTE


@dataclass(frozen=True)
class Amf(Peer):
    radio: Radio = NR
