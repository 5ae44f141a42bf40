"""The levels, languages and texts over which the public CBC Test Specification repeats its cases."""

from dataclasses import dataclass, field
from datetime import timedelta

import pytest
from harness import Info


@dataclass(frozen=True)
class Level:
    name: str
    local_id: int
    additional_id: int | None
    #: How the CAP asks for it, if not with `cbc:level`.
    cap: dict = field(default_factory=dict)

    def message_id(self, language):
        return self.local_id if language is ENGLISH else self.additional_id

    def info(self, language, area, pages=1, topic=0, **options):
        asking = self.cap or {"level": self.name}
        return Info(language.text(pages, topic), area, language.tag, **asking, **options)


LEVELS = [
    Level("presidential", 4370, 4383),
    Level("extreme", 4372, 4385, {"severity": "Extreme", "urgency": "Immediate", "certainty": "Likely"}),
    Level("severe", 4377, 4390, {"severity": "Severe", "urgency": "Expected", "certainty": "Observed"}),
    Level("amber", 4379, 4392),
    Level("monthly_test", 4380, 4393),
    Level("exercise", 4381, 4394),
    Level("operator", 4382, 4395),
    Level("public_safety", 4396, 4397),
    Level("state_local_test", 4398, 4399),
    Level("info", 6400, None),
]
EXTREME = LEVELS[1]
TRANSLATABLE_LEVELS = [level for level in LEVELS if level.additional_id]


@dataclass(frozen=True)
class Language:
    tag: str
    dcs: int
    characters_per_page: int
    topics: tuple

    def text(self, pages, topic=0):
        """Numbered sentences that fill so many pages to the last character."""
        sentences = " ".join(f"{self.topics[topic]} ({number})" for number in range(1, 100))
        return sentences[: pages * self.characters_per_page - 1] + "."


ENGLISH = Language("en-GB", 0x01, 93, ("Flood: move to higher ground now", "Smoke: stay indoors"))
GERMAN = Language("de-DE", 0x00, 93, ("Überflutung: höher gelegene Straßen nutzen", "Rauch: Türen schließen"))
UKRAINIAN = Language("uk-UA", 0x11, 40, ("Повінь: підніміться вище", "Дим: зачиніть вікна"))

#: Longer than four pages only where EU-Alert has the level: WEA allows no more.
LENGTHS = [(level, pages) for pages in (1, 4) for level in LEVELS] + [
    (level, 15)
    for level in LEVELS
    if level.name in ("presidential", "extreme", "severe", "amber", "public_safety", "info")
]


def name_of(value):
    """For pytest's `ids`."""
    return getattr(value, "name", None) or getattr(value, "tag", None)


def _in_turn(rows):
    """Adds a language to each row whose level has an identifier for it: GSM 7-bit and UCS-2 in turn."""
    return [(*row, (GERMAN, UKRAINIAN)[n % 2]) for n, row in enumerate(rows) if row[0].additional_id]


def iterations(names, rows):
    return pytest.mark.parametrize(names, rows, ids=name_of)


LOCAL = [(level, ENGLISH) for level in LEVELS]
ADDITIONAL = _in_turn([(level,) for level in LEVELS])

every_level = iterations("level", LEVELS)
every_translatable_level = iterations("level", TRANSLATABLE_LEVELS)
every_level_in_an_additional_language = iterations("level, language", ADDITIONAL)
every_level_and_language = iterations("level, language", LOCAL + ADDITIONAL)
every_length = iterations("level, pages", LENGTHS)
every_length_in_an_additional_language = iterations("level, pages, language", _in_turn(LENGTHS))

# A period this long keeps the count at 4 however slowly the test runs.
TIMING = {"period_s": 1800, "lasts": timedelta(hours=2)}
COUNT = 4
