"""A synthetic region: a grid of three-sector sites in the open Atlantic, on the test network 001-01."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from . import cap
from .radio import LTE, MCC, MNC, Radio

SECTORS = (1, 2, 3)

# Sites are 2.2 km apart and reach 600 m, so a border halfway between two touches neither.
_NORTH, _WEST, _STEP_DEGREES, _RANGE_M = 15.0, -40.0, 0.02, 600


@dataclass(frozen=True)
class Site:
    column: int
    row: int
    node_id: int
    tac: int
    radio: Radio

    @property
    def nodes(self) -> list[str]:
        return self.cells if self.radio.has_lacs else [self.radio.identity(self.node_id)]

    @property
    def node(self) -> str:
        """That of its first cell."""
        return self.nodes[0]

    def node_of(self, cell: str) -> str:
        return cell if self.radio.has_lacs else self.node

    @property
    def tai(self) -> str:
        return self.radio.identity(self.tac)

    @property
    def cell_ids(self) -> list[int]:
        return [self.node_id << self.radio.sector_bits | sector for sector in SECTORS]

    @property
    def cells(self) -> list[str]:
        within = f"{self.tac}-" if self.radio.has_lacs else ""
        return [self.radio.identity(f"{within}{cell_id}") for cell_id in self.cell_ids]


def cells_of(sites: Iterable[Site]) -> set[str]:
    return {cell for site in sites for cell in site.cells}


def nodes_of(sites: Iterable[Site]) -> set[str]:
    return {node for site in sites for node in site.nodes}


def _point(column: float, row: float) -> cap.Point:
    return _NORTH - row * _STEP_DEGREES, _WEST + column * _STEP_DEGREES


@dataclass(frozen=True)
class Zone:
    """A CAP area, with the sites that lie in it by construction."""

    area: cap.Area
    sites: Sequence[Site]

    @property
    def cells(self) -> set[str]:
        return cells_of(self.sites)

    @property
    def tais(self) -> set[str]:
        return {site.tai for site in self.sites}

    def on(self, radio: Radio) -> "Zone":
        """The same area, with only the sites of one radio."""
        return Zone(self.area, [site for site in self.sites if site.radio == radio])


class Region:
    """Tracking areas are stripes of `area_columns` columns, numbered from 1 in the west.

    Each point of the grid has a site of each radio, with the same numbers for node and area.
    """

    def __init__(self, columns: int, rows: int, area_columns: int, radios: Sequence[Radio] = (LTE,)) -> None:
        self.columns = columns
        self.rows = rows
        self.radios = radios
        self.sites = [
            Site(column, row, 1000 + column * rows + row, 1 + column // area_columns, radio)
            for radio in radios
            for column in range(columns)
            for row in range(rows)
        ]

    def site(self, column: int, row: int, radio: Radio | None = None) -> Site:
        """By default of the first radio."""
        layer = self.radios.index(radio) if radio else 0
        return self.sites[(layer * self.columns + column) * self.rows + row]

    def zone(self, columns: range | None = None, rows: range | None = None, name: str = "Test area") -> Zone:
        """A rectangle of sites; by default all."""
        columns, rows = columns or range(self.columns), rows or range(self.rows)
        west, east, north, south = columns[0] - 0.5, columns[-1] + 0.5, rows[0] - 0.5, rows[-1] + 0.5
        ring = [_point(west, south), _point(east, south), _point(east, north), _point(west, north)]
        sites = [self.site(column, row, radio) for radio in self.radios for column in columns for row in rows]
        return Zone(cap.Area(name, [ring]), sites)

    def csv(self) -> str:
        """The cell file, for both cbcd and cbc-sim. One of LTE alone leaves the radio to the default."""
        named = list(self.radios) != [LTE]
        lines = ["mcc,mnc,tac,cell_id,lat,lon,range_m,azimuth,beamwidth" + (",radio" if named else "")]
        for site in self.sites:
            lat, lon = _point(site.column, site.row)
            radio = f",{site.radio.name.upper()}" if named else ""
            lines += [
                f"{MCC},{MNC},{site.tac},{cell_id},{lat:.4f},{lon:.4f},{_RANGE_M},{index * 120},120{radio}"
                for index, cell_id in enumerate(site.cell_ids)
            ]
        return "\n".join(lines) + "\n"
