import { nearest } from "../../../../crds/schema/suggest.ts";
import { isZone } from "../../schedule/zone.ts";

const PLACES: Record<string, string[]> = {
  "Europe/Berlin": ["CEST", "MEZ", "MESZ"],
  "Europe/Athens": ["EEST"],
  "Europe/Lisbon": ["WEST"],
  "Europe/London": ["BST"],
  "America/New_York": ["ET", "EST", "EDT"],
  "America/Chicago": ["CT", "CST", "CDT"],
  "America/Denver": ["MT", "MST", "MDT"],
  "America/Los_Angeles": ["PT", "PST", "PDT"],
  "Asia/Kolkata": ["IST"],
  "Asia/Tokyo": ["JST"],
  "Australia/Sydney": ["AEST", "AEDT"],
};

/** These have one meaning, and change their clocks as their users expect. */
const SOUND = ["GMT", "UCT", "CET", "MET", "EET", "WET", "HST"];

/** Node takes some abbreviations for zones that nobody means by them: BST is Dhaka, and EST has no summer time. */
export function zoneFault(name: string): string | undefined {
  const place = Object.keys(PLACES).find((zone) => PLACES[zone]?.includes(name.toUpperCase()));
  if (place || (/^[A-Z]{2,4}T$/.test(name) && !SOUND.includes(name)))
    return `${name} is an abbreviation, which does not say when the clocks change; name a place, such as ${place ?? "Europe/Berlin"}`;
  if (isZone(name)) return undefined;
  const zones = Intl.supportedValuesOf("timeZone");
  const city = zones.find((zone) => zone.toLowerCase().endsWith(`/${name.toLowerCase().replaceAll(" ", "_")}`));
  const meant = city ?? nearest(name, zones);
  return `is no IANA zone; ${meant ? `did you mean "${meant}"?` : "name a place, such as Europe/Berlin, or write UTC"}`;
}
