"""A synthetic region: a grid of three-sector sites in the open Atlantic, on the test network 001-01."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from . import cap

MCC, MNC = "001", "01"
PLMN = f"{MCC}-{MNC}"
SECTORS = (1, 2, 3)

# Sites are 2.2 km apart and reach 600 m, so a border halfway between two touches neither.
_NORTH, _WEST, _STEP_DEGREES, _RANGE_M = 15.0, -40.0, 0.02, 600


@dataclass(frozen=True)
class Site:
    column: int
    row: int
    enb_id: int
    tac: int

    @property
    def node(self) -> str:
        return f"{PLMN}-{self.enb_id}"

    @property
    def tai(self) -> str:
        return f"{PLMN}-{self.tac}"

    @property
    def cells(self) -> list[str]:
        return [f"{PLMN}-{self.enb_id << 8 | sector}" for sector in SECTORS]


def cells_of(sites: Iterable[Site]) -> set[str]:
    return {cell for site in sites for cell in site.cells}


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


class Region:
    """Tracking areas are stripes of `area_columns` columns, numbered from 1 in the west."""

    def __init__(self, columns: int, rows: int, area_columns: int) -> None:
        self.columns = columns
        self.rows = rows
        self.sites = [
            Site(column, row, 1000 + column * rows + row, 1 + column // area_columns)
            for column in range(columns)
            for row in range(rows)
        ]

    def site(self, column: int, row: int) -> Site:
        return self.sites[column * self.rows + row]

    def zone(self, columns: range | None = None, rows: range | None = None, name: str = "Test area") -> Zone:
        """A rectangle of sites; by default all."""
        columns, rows = columns or range(self.columns), rows or range(self.rows)
        west, east, north, south = columns[0] - 0.5, columns[-1] + 0.5, rows[0] - 0.5, rows[-1] + 0.5
        ring = [_point(west, south), _point(east, south), _point(east, north), _point(west, north)]
        return Zone(cap.Area(name, [ring]), [self.site(column, row) for column in columns for row in rows])

    def csv(self) -> str:
        """The cell file, for both cbcd and cbc-sim."""
        lines = ["mcc,mnc,tac,cell_id,lat,lon,range_m,azimuth,beamwidth"]
        for site in self.sites:
            lat, lon = _point(site.column, site.row)
            lines += [
                f"{MCC},{MNC},{site.tac},{site.enb_id << 8 | sector},{lat:.4f},{lon:.4f},"
                f"{_RANGE_M},{(sector - 1) * 120},120"
                for sector in SECTORS
            ]
        return "\n".join(lines) + "\n"
