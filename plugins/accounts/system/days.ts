// The account files count days since 1970, in UTC. No local time zone is ever involved.

const DAY_MS = 86_400_000;
/** 9999-12-31. */
const LAST_DAY = 2_932_896;
const MONTHS = [
  "jan",
  "feb",
  "mar",
  "apr",
  "may",
  "jun",
  "jul",
  "aug",
  "sep",
  "oct",
  "nov",
  "dec",
];

export const DAY_SECONDS = DAY_MS / 1000;

export function today(): number {
  return Math.floor(Date.now() / DAY_MS);
}

export function dayOf(isoDate: string): number {
  return Date.parse(`${isoDate}T00:00:00Z`) / DAY_MS;
}

/** Thousands of accounts share few days, and formatting one is slow. */
const isoDates = new Map<number, string>();

export function isoDateOf(day: number): string {
  return isoDates.getOrInsertComputed(
    day,
    () => new Date(Math.min(day, LAST_DAY) * DAY_MS).toISOString().slice(0, 10),
  );
}

/** The ISO date, if the calendar has such a day. A month may be an English name. */
export function calendarDate(
  year: string,
  month: string,
  day: string,
): string | undefined {
  const number = /^\d+$/.test(month)
    ? Number(month)
    : MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1;
  const iso = `${year}-${`${number}`.padStart(2, "0")}-${day.padStart(2, "0")}`;
  return dayOf(iso) >= 0 && isoDateOf(dayOf(iso)) === iso ? iso : undefined;
}
