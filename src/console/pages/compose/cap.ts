import { type Content, statusOf } from "./draft";
import { type Place, describePlace, formatShape } from "./places";

const NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2";

/** With Immediate and Observed, these choose the first message identifier of their level. */
const SEVERITY = new Map([
  ["presidential", "Extreme"],
  ["extreme", "Extreme"],
  ["severe", "Severe"],
]);

/** CAP 1.2 (3.3.2) has no fractions and no Z. */
function capTime(milliseconds: number): string {
  return `${new Date(milliseconds).toISOString().slice(0, 19)}-00:00`;
}

/** The CAP 1.2 Alert, with its elements in the order of the schema. `now` is by the daemon's clock. */
export function buildCap(content: Content, identifier: string, now: number): string {
  // An Alert without an area goes to the whole network, which must never happen by omission.
  if (!content.wholeNetwork && content.places.length === 0) throw new Error("The alert has no area.");

  const xml = document.implementation.createDocument(NAMESPACE, "alert");
  const element = (name: string, ...children: (Node | string)[]): Element => {
    const made = xml.createElementNS(NAMESPACE, name);
    made.append(...children);
    return made;
  };
  const pair = (name: string, valueName: string, value: string): Element =>
    element(name, element("valueName", valueName), element("value", value));
  // One area for each place: within an area, a shape would hide the geocodes.
  const area = (place: Place): Element =>
    element(
      "area",
      element("areaDesc", describePlace(place)),
      place.kind === "geocode"
        ? pair("geocode", place.valueName, place.value)
        : element(place.kind, formatShape(place)),
    );

  const severity = SEVERITY.get(content.level);
  const infos = content.wordings.map(({ language, text }) =>
    element(
      "info",
      element("language", language),
      element("category", "Safety"),
      element("event", content.live ? "Public warning" : "Drill"),
      element("urgency", severity ? "Immediate" : "Unknown"),
      element("severity", severity ?? "Unknown"),
      element("certainty", severity ? "Observed" : "Unknown"),
      ...(content.minutes === null ? [] : [element("expires", capTime(now + content.minutes * 60_000))]),
      // Profiles read one or the other, and those that join them drop the repeat.
      element("description", text),
      element("instruction", text),
      pair("parameter", "cbc:level", content.level),
      ...(content.wholeNetwork ? [] : content.places.map(area)),
    ),
  );
  xml.documentElement.append(
    element("identifier", identifier),
    element("sender", content.sender),
    element("sent", capTime(now)),
    element("status", statusOf(content)),
    element("msgType", "Alert"),
    element("scope", "Public"),
    ...infos,
  );
  return new XMLSerializer().serializeToString(xml);
}
