"""Builds CAP 1.2 messages."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from xml.etree import ElementTree as ET

Point = tuple[float, float]


def now() -> datetime:
    return datetime.now(timezone.utc).replace(microsecond=0)


def _add(parent: ET.Element, **children: str | datetime | None) -> None:
    for name, value in children.items():
        if value is not None:
            ET.SubElement(parent, name).text = value if isinstance(value, str) else value.isoformat()


@dataclass(frozen=True)
class Area:
    """Points are latitude and longitude; a circle's radius is in kilometres."""

    description: str = "Test area"
    polygons: Sequence[Sequence[Point]] = ()
    circles: Sequence[tuple[Point, float]] = ()
    geocodes: Sequence[tuple[str, str]] = ()

    def add_to(self, info: ET.Element) -> None:
        area = ET.SubElement(info, "area")
        _add(area, areaDesc=self.description)
        for ring in self.polygons:
            _add(area, polygon=" ".join(f"{lat:.4f},{lon:.4f}" for lat, lon in [*ring, ring[0]]))
        for (lat, lon), radius in self.circles:
            _add(area, circle=f"{lat:.4f},{lon:.4f} {radius:g}")
        for name, value in self.geocodes:
            _add(ET.SubElement(area, "geocode"), valueName=name, value=value)


@dataclass(frozen=True)
class Info:
    text: str | None
    area: Area | None = None
    language: str = "en-GB"
    event: str = "Flood"
    severity: str = "Extreme"
    urgency: str = "Immediate"
    certainty: str = "Observed"
    level: str | None = None
    period_s: int | None = None
    effective: datetime | None = None
    #: From `sent` to `expires`; None leaves `expires` out.
    lasts: timedelta | None = timedelta(hours=1)
    parameters: Mapping[str, str] = field(default_factory=dict)

    def add_to(self, alert: ET.Element, sent: datetime) -> None:
        info = ET.SubElement(alert, "info")
        _add(info, language=self.language, category="Safety", event=self.event)
        _add(info, urgency=self.urgency, severity=self.severity, certainty=self.certainty)
        _add(info, effective=self.effective, expires=None if self.lasts is None else sent + self.lasts)
        _add(info, instruction=self.text)
        for name, value in {
            "cbc:level": self.level,
            "cbc:repetition_period": self.period_s,
            **self.parameters,
        }.items():
            if value is not None:
                _add(ET.SubElement(info, "parameter"), valueName=name, value=str(value))
        if self.area:
            self.area.add_to(info)


@dataclass(frozen=True)
class Message:
    infos: Sequence[Info] = ()
    msg_type: str = "Alert"
    status: str = "Actual"
    scope: str = "Public"
    sender: str = "alerts@example.org"
    identifier: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    sent: datetime = field(default_factory=now)
    references: str | None = None

    def update(self, *infos: Info) -> "Message":
        return self._follow_up("Update", infos)

    def cancel(self, *infos: Info) -> "Message":
        return self._follow_up("Cancel", infos)

    def _follow_up(self, msg_type: str, infos: Sequence[Info]) -> "Message":
        reference = f"{self.sender},{self.identifier},{self.sent.isoformat()}"
        return Message(infos, msg_type, self.status, self.scope, self.sender, references=reference)

    def xml(self) -> str:
        alert = ET.Element("alert", xmlns="urn:oasis:names:tc:emergency:cap:1.2")
        _add(alert, identifier=self.identifier, sender=self.sender, sent=self.sent, status=self.status)
        _add(alert, msgType=self.msg_type, scope=self.scope, references=self.references)
        for info in self.infos:
            info.add_to(alert, self.sent)
        ET.indent(alert)
        return '<?xml version="1.0" encoding="UTF-8"?>\n' + ET.tostring(alert, encoding="unicode") + "\n"


def alert(*infos: Info) -> Message:
    return Message(infos)
