import { ApiError, type Client } from "../../api/client";
import { fill, h } from "../../ui/dom";
import { errorNote } from "../../ui/parts";
import { BadPlace, type Place, parseCircle, parsePolygon } from "./places";

interface Way {
  words: string;
  example: string;
  read: (text: string) => Promise<Place> | Place;
}

/** The geocodes that are built in. The dry run checks their values. */
export function isIdentities(valueName: string): boolean {
  return valueName.startsWith("cbc:");
}

/** Throws unless the code is loaded. */
export function fetchGeocode(
  api: Client,
  valueName: string,
  code: string,
): Promise<GeoJSON.FeatureCollection> {
  return api.get(`geocodes/${encodeURIComponent(valueName)}`, { code });
}

function geocodeWay(api: Client, valueName: string, words: string, example: string): Way {
  async function read(value: string): Promise<Place> {
    if (!isIdentities(valueName)) {
      await fetchGeocode(api, valueName, value).catch((error) => {
        const unknown = error instanceof ApiError && error.status === 404;
        throw unknown ? new BadPlace(`${valueName} has no code “${value}”.`) : error;
      });
    }
    return { kind: "geocode", valueName, value };
  }
  return { words, example, read };
}

/** The form that adds a place by its coordinates or its code. */
export function typedPlaceForm(api: Client, plmn: string, add: (place: Place) => void, typing: () => void) {
  const ways: Way[] = [
    { words: "Circle", example: "latitude,longitude and km: 50.94,6.96 2.5", read: parseCircle },
    {
      words: "Polygon",
      example: "latitude,longitude of each point: 50.9,6.9 50.9,7.0 51.0,7.0",
      read: parsePolygon,
    },
    geocodeWay(api, "cbc:cell", "Cells", `${plmn}-256001 nr:${plmn}-4096001`),
    geocodeWay(api, "cbc:tai", "Tracking areas", `${plmn}-10..19 nr:${plmn}-7`),
  ];
  const fault = h("div");
  const input = h("input", {
    id: "place-text",
    "aria-label": "Coordinates or code",
    autocomplete: "off",
    oninput: typing,
  });
  const select = h("select", {
    id: "place-kind",
    "aria-label": "Kind of place to type",
    onchange: showExample,
  });
  const chosen = (): Way => ways[select.selectedIndex] as Way;

  function showExample(): void {
    input.placeholder = chosen().example;
    fill(fault);
  }

  function list(): void {
    select.append(...ways.slice(select.length).map((way) => h("option", null, way.words)));
    input.placeholder = chosen().example;
  }

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    const text = input.value.trim();
    try {
      if (text === "") throw new BadPlace(`Type ${chosen().example}`);
      const place = await chosen().read(text);
      // It was added by the first of two presses, or has been typed over since.
      if (input.value.trim() !== text) return;
      input.value = "";
      fill(fault);
      add(place);
    } catch (error) {
      fill(fault, errorNote(error));
    }
  }

  list();
  api.all<{ value_name: string }>("geocodes").then(
    (sets) => {
      ways.push(
        ...sets.map(({ value_name: name }) => geocodeWay(api, name, `Geocode ${name}`, `a code of ${name}`)),
      );
      list();
    },
    (error) => fill(fault, errorNote(error, "The geocodes could not be listed")),
  );
  const row = h("div", { class: "typed-place" }, select, input, h("button", null, "Add"));
  return { element: h("form", { class: "stack", onsubmit }, row, fault), input };
}
