"""A synthetic country in the open Atlantic: cities and countryside, in three-sector sites."""

import hashlib
import json
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from testbed import cap
from testbed.process import ROOT
from testbed.radio import LTE, MCC, MNC, Radio

# An ellipse of about 890 by 680 km.
CENTRE, HALF_HEIGHT, HALF_WIDTH = (40.0, -40.0), 4.0, 4.0
_CITIES, _URBAN_SHARE, _SITES_PER_AREA, _AREAS_PER_POOL, _PLACES_PER_POOL = 80, 0.65, 200, 2000, 64

#: Latitude, longitude and range in metres.
_Site = tuple[float, float, int]


@dataclass(frozen=True)
class Pool:
    tais: str
    cells: int
    #: The sum of the squares of its cells' identities, modulo 2**64.
    checksum: int
    #: Some of its rural sites.
    places: Sequence[cap.Point]


@dataclass(frozen=True)
class Country:
    cells: int
    csv: Path
    pools: Sequence[Pool]
    radio: Radio

    def outline(self, vertices: int = 200) -> cap.Area:
        """A ragged polygon with every site inside."""
        ring = []
        for vertex in range(vertices):
            angle = 2 * math.pi * vertex / vertices
            ring.append(_point(1.02 + 0.01 * math.sin(23 * angle), angle))
        return cap.Area("The whole country", [ring])

    def spot(self, number: int) -> cap.Area:
        """A circle over a few cells. Consecutive numbers take the pools in turn."""
        places = self.pools[number % len(self.pools)].places
        lat, lon = places[number // len(self.pools) % len(places)]
        return cap.Area("A village", circles=[((lat, lon), 0.5)])


def country(cells: int, pools: int = 16, radio: Radio = LTE) -> Country:
    """The same on every call. Its file is kept under build/."""
    version = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:8]
    csv = ROOT / f"build/bench/countries/{radio.name}-{cells}-{pools}-{version}.csv"
    summary = csv.with_suffix(".json")
    if not summary.exists():
        csv.parent.mkdir(parents=True, exist_ok=True)
        summary.write_text(json.dumps([vars(pool) for pool in _generate(csv, cells, pools, radio)]))
    return Country(cells, csv, [Pool(**pool) for pool in json.loads(summary.read_text())], radio)


def _point(radius: float, angle: float) -> cap.Point:
    return CENTRE[0] + HALF_HEIGHT * radius * math.sin(angle), CENTRE[1] + HALF_WIDTH * radius * math.cos(angle)


def _sites(count: int, rng: random.Random) -> list[_Site]:
    def anywhere(reach: float) -> cap.Point:
        return _point(reach * math.sqrt(rng.random()), rng.uniform(0, 2 * math.pi))

    # The sizes of cities follow Zipf's law.
    cities = [(anywhere(0.8), 0.18 / math.sqrt(rank)) for rank in range(1, _CITIES + 1)]
    urban = rng.choices(cities, [spread**2 for _, spread in cities], k=int(count * _URBAN_SHARE))
    sites = []
    for (lat, lon), spread in urban:
        away, angle = min(rng.expovariate(1.0), 4) * spread, rng.uniform(0, 2 * math.pi)
        sites.append((lat + away * math.sin(angle), lon + away * math.cos(angle), rng.randrange(300, 1500, 50)))
    return sites + [(*anywhere(1), rng.randrange(1500, 5000, 100)) for _ in range(count - len(urban))]


def _tiles(sites: list[_Site], count: int) -> list[list[_Site]]:
    """Compact parts of equal size."""
    if count == 1:
        return [sites]
    axis = count.bit_length() % 2
    ordered = sorted(sites, key=lambda site: site[axis])
    cut = len(sites) * (count // 2) // count
    return _tiles(ordered[:cut], count // 2) + _tiles(ordered[cut:], count - count // 2)


def _generate(csv: Path, cells: int, pool_count: int, radio: Radio) -> list[Pool]:
    rng = random.Random(cells)
    sites = _sites(math.ceil(cells / 3), rng)
    # Nodes were numbered as they were built, so their ids say nothing of their places.
    node_ids = rng.sample(range(1, 1 << radio.node_bits), len(sites))
    column, named = ("", "") if radio == LTE else (",radio", f",{radio.name.upper()}")
    pools, lines = [], list[tuple[int, str]]()
    for number, region in enumerate(_tiles(sites, pool_count)):
        first_tac, first_line = 1 + number * _AREAS_PER_POOL, len(lines)
        areas = _tiles(region, math.ceil(len(region) / _SITES_PER_AREA))
        for tac, area in enumerate(areas, first_tac):
            for lat, lon, range_m in area:
                node_id, turn = node_ids.pop(), rng.randrange(0, 120, 10)
                for sector in range(min(3, cells - len(lines))):
                    cell = node_id << radio.sector_bits | sector + 1
                    shape = f"{lat:.6f},{lon:.6f},{range_m},{turn + 120 * sector},120"
                    lines.append((cell, f"{MCC},{MNC},{tac},{cell},{shape}{named}\n"))
        rural = [(lat, lon) for lat, lon, range_m in region if range_m >= 1500]
        checksum = sum(cell * cell for cell, _ in lines[first_line:]) % 2**64
        places = rng.sample(rural, min(len(rural), _PLACES_PER_POOL))
        tais = radio.identity(f"{first_tac}..{first_tac + len(areas) - 1}")
        pools.append(Pool(tais, len(lines) - first_line, checksum, places))
    header = f"mcc,mnc,tac,cell_id,lat,lon,range_m,azimuth,beamwidth{column}\n"
    csv.write_text(header + "".join(line for _, line in sorted(lines)))
    return pools
