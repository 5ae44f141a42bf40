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
    #: How many bits of a cell's identity name its site, by default, and how many follow.
    node_bits: int
    sector_bits: int
    #: GSM and UMTS: a cell is numbered within its location area, and is its own node.
    has_lacs: bool = False

    def areas(self, codes: Sequence[int]) -> Json:
        """As a peer's table lists the areas that it serves."""
        if self.has_lacs:
            return {"lacs": [f"{PLMN}-{code}" for code in codes]}
        return {"tais": [self.identity(code) for code in codes]}

    def identity(self, number: int | str) -> str:
        """Of a cell, a node or a tracking area."""
        return f"{PLMN}-{number}" if self == LTE else f"{self.name}:{PLMN}-{number}"


LTE = Radio("lte", "mme", node_bits=20, sector_bits=8)
NR = Radio("nr", "amf", node_bits=24, sector_bits=12)
UMTS = Radio("umts", "rnc", node_bits=14, sector_bits=2, has_lacs=True)
GSM = Radio("gsm", "bsc", node_bits=14, sector_bits=2, has_lacs=True)
RADIOS = (LTE, NR, UMTS, GSM)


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

    @property
    def areas(self) -> Json:
        """For its table in the scenario and in the configuration."""
        return self.radio.areas(self.tacs)

    def on(self, radio: Radio) -> "Peer":
        """Its like for another radio."""
        return replace(self, radio=radio)


@dataclass(frozen=True)
class Mme(Peer):
    radio: Radio = LTE


@dataclass(frozen=True)
class Amf(Peer):
    radio: Radio = NR


@dataclass(frozen=True)
class Rnc(Peer):
    radio: Radio = UMTS


@dataclass(frozen=True)
class Bsc(Peer):
    radio: Radio = GSM
