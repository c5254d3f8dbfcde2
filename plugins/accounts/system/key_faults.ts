// Why sshd would pass over a line that does hold a key.
import { keyTypeOf, type SshKey } from "./authorized_keys.ts";
import { calendarDate } from "./days.ts";
import type { SshdSettings } from "./sshd.ts";

/** The name of a resource under `KeyFault`, and its argument. */
export type KeyFault = readonly [resource: string, detail: string];

const FLAG =
  /^(restrict|cert-authority|(no-)?((port|agent|x11)-forwarding|(touch|verify)-required|pty|user-rc))$/;
const SINGLE = ["command", "from", "principals"];
const OPTION = /([^=,]*)(?:="((?:\\"|\\(?!")|[^"\\])*)")?(?:,|$)/y;

function isPort(text: string): boolean {
  return /^\d+$/.test(text)
    ? +text >= 1 && +text <= 65535
    : /^(\*|[a-z][\w-]*)$/.test(text);
}

function isHostAndPort(text: string): boolean {
  return isPort(/^(?:\[[^\]]*\]|[^:/[]*):(.*)$/.exec(text)?.[1] ?? "");
}

/** sshd gives up on a whole list for an empty entry, or for a network that has a host's bits set. */
function isHostPattern(pattern: string): boolean {
  const [, address, length] = /^!?(\d+\.\d+\.\d+\.\d+)\/(\d+)$/.exec(pattern) ??
    [];
  if (!address) return !/^!?$/.test(pattern);
  const number = address.split(".").reduce((sum, part) => sum * 256 + +part, 0);
  return Number(length) <= 32 && number % 2 ** (32 - Number(length)) === 0;
}

/** A time without `Z` is in the server's zone, which no more than shifts it by some hours. */
function timeOf(text: string): number {
  const [, year = "", month = "", day = "", hour, minute, second] =
    /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?(?:Z|UTC)?$/i.exec(text) ?? [];
  const time = [hour, minute, second].map((part) => part ?? "00").join(":");
  const date = year && calendarDate(year, month, day);
  return date ? Date.parse(`${date}T${time}Z`) : NaN;
}

const VALUES = new Map<string, (value: string) => boolean>([
  ["command", () => true],
  ["principals", () => true],
  ["from", (list) => list.split(",").every(isHostPattern)],
  ["expiry-time", (time) => timeOf(time) > 0],
  ["environment", (setting) => /^\w+=/.test(setting)],
  ["permitopen", isHostAndPort],
  ["permitlisten", (place) => isPort(place) || isHostAndPort(place)],
  ["tunnel", (device) => /^(\d+|any)$/i.test(device)],
]);

/** The options are those of the section AUTHORIZED_KEYS FILE FORMAT in sshd(8). */
export function faultOfOptions(options: string): KeyFault | undefined {
  const seen = new Set<string>();
  for (let at = 0; at < options.length; at = OPTION.lastIndex) {
    OPTION.lastIndex = at;
    const [whole, spelt = "", value] = OPTION.exec(options) ?? [];
    if (whole === undefined) return ["option", options.slice(at)];
    const name = spelt.toLowerCase();
    const isSound = value === undefined
      ? name === "" || FLAG.test(name)
      : VALUES.get(name)?.(value) && !(SINGLE.includes(name) && seen.has(name));
    if (!isSound) return ["option", whole.replace(/,$/, "")];
    if (name === "expiry-time" && timeOf(`${value}`) < Date.now()) {
      return ["expired", `${value}`];
    }
    seen.add(name);
  }
  return seen.has("principals") && !seen.has("cert-authority")
    ? ["option", "principals"]
    : undefined;
}

export function faultOfKey(
  { type, options, rsaBits = Infinity }: SshKey,
  settings: SshdSettings,
): KeyFault | undefined {
  // The key of an authority signs certificates, and another setting says which types may.
  const isAuthority = /(^|,)cert-authority(,|$)/i.test(options);
  const algorithms = isAuthority && settings.get("casignaturealgorithms")
    ? settings.words("casignaturealgorithms")
    : settings.words("pubkeyacceptedalgorithms");
  if (!algorithms.map(keyTypeOf).includes(keyTypeOf(type))) {
    return ["type", type];
  }
  const leastBits = settings.get("requiredrsasize");
  return rsaBits < Number(leastBits)
    ? ["short", leastBits]
    : faultOfOptions(options);
}
