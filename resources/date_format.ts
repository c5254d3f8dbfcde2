import { quote, ResourceError } from "./resource_error.ts";

type Formatter = (date: Date) => string;

const STYLES = ["short", "medium", "long", "full"] as const;

const NUMBERS: Readonly<Record<string, (date: Date) => number>> = {
  y: (date) => date.getFullYear(),
  M: (date) => date.getMonth() + 1,
  d: (date) => date.getDate(),
  H: (date) => date.getHours(),
  h: (date) => date.getHours() % 12 || 12,
  m: (date) => date.getMinutes(),
  s: (date) => date.getSeconds(),
  S: (date) => date.getMilliseconds(),
};

/**
 * Compiles the style of `{n,date,style}` or `{n,time,style}`: nothing, a keyword, or a
 * `SimpleDateFormat` pattern of the letters `yMdHhmsSEaz`. Times are in the local zone.
 */
export function dateFormat(
  kind: "date" | "time" | "both",
  style: string,
  locale: string,
): Formatter {
  const keyword = style.trim().toLowerCase() || "medium";
  const length = STYLES.find((name) => name === keyword);
  if (length) {
    return new Intl.DateTimeFormat(locale, {
      dateStyle: kind === "time" ? undefined : length,
      timeStyle: kind === "date" ? undefined : length,
    }).format;
  }
  const tokens = style.match(/''|'(?:[^']|'')*'|([a-zA-Z])\1*|[^a-zA-Z']+/g) ??
    [];
  const fields = tokens.map((token): Formatter => {
    if (/^[a-zA-Z]/.test(token)) return letterField(token, locale);
    const text = token === "''"
      ? "'"
      : token.replace(/^'|'$/g, "").replaceAll("''", "'");
    return () => text;
  });
  return (date) => fields.map((field) => field(date)).join("");
}

function letterField(letters: string, locale: string): Formatter {
  const letter = letters.charAt(0);
  const width = letters.length >= 4 ? "long" : "short";
  const named = (
    type: string,
    options: Intl.DateTimeFormatOptions,
  ): Formatter => {
    const intl = new Intl.DateTimeFormat(locale, options);
    return (date) =>
      intl.formatToParts(date).find((part) => part.type === type)?.value ?? "";
  };
  if (letter === "M" && letters.length >= 3) {
    return named("month", { month: width });
  }
  if (letter === "E") return named("weekday", { weekday: width });
  if (letter === "a") {
    return named("dayPeriod", { hour: "numeric", hour12: true });
  }
  if (letter === "z") return named("timeZoneName", { timeZoneName: width });
  const number = NUMBERS[letter];
  if (!number) {
    throw new ResourceError(
      `date pattern letter ${quote(letter)} is not supported`,
    );
  }
  return (date) =>
    String(letters === "yy" ? number(date) % 100 : number(date)).padStart(
      letters.length,
      "0",
    );
}
