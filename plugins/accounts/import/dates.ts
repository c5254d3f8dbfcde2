import { calendarDate, isoDateOf } from "../system/days.ts";

export const DATE_ORDERS = ["auto", "dayFirst", "monthFirst"] as const;
export type DateOrder = typeof DATE_ORDERS[number];

const TIME =
  /[T ]+\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s?([AP]\.? ?M\.?|Z|UTC|[+-]\d\d:?\d\d)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.]?)(\d{1,2})\2(\d{1,2})$/;
const NAMED_SECOND =
  /^(\d{1,2})(?:st|nd|rd|th)?[-/. ]+([a-z]{3,9})[-/., ]+(\d{4}|\d\d)$/i;
const NAMED_FIRST =
  /^([a-z]{3,9})[-/. ]+(\d{1,2})(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)$/i;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)$/;

/** Active Directory counts tenths of a microsecond since 1601, and has two values for "never". */
const FILE_TIME = /^[12]\d{17}$/;
const FILE_TIME_DAY = 864e9;
const DAYS_1601_TO_1970 = 134_774;
const NEVER = /^(|0|9223372036854775807|9[.,]22\d*E\+18|never|nunca)$/i;

export const meansNever = (text: string): boolean => NEVER.test(text);

/** An account expires in this century. */
const fullYear = (year: string): string =>
  year.length === 2 ? `20${year}` : year;

/** What a date means if the day comes first, and if the month does. Most mean the same in both. */
function readingsOf(
  spelling: string,
): { dayFirst?: string; monthFirst?: string } {
  const text = spelling.replace(TIME, "").replace(/^[a-z]+day, /i, "");
  const both = (date: string | undefined): ReturnType<typeof readingsOf> => ({
    dayFirst: date,
    monthFirst: date,
  });
  if (FILE_TIME.test(text)) {
    // The moment is midnight in a zone that the file does not name, so the nearest day is meant.
    const day = Math.round(Number(text) / FILE_TIME_DAY) - DAYS_1601_TO_1970;
    return both(isoDateOf(day));
  }
  let match: RegExpExecArray | null;
  const part = (index: number): string => match?.[index] ?? "";
  if ((match = YEAR_FIRST.exec(text))) {
    return both(
      part(2) || text.length === 8
        ? calendarDate(part(1), part(3), part(4))
        : undefined,
    );
  }
  if ((match = NAMED_SECOND.exec(text))) {
    return both(calendarDate(fullYear(part(3)), part(2), part(1)));
  }
  if ((match = NAMED_FIRST.exec(text))) {
    return both(calendarDate(fullYear(part(3)), part(1), part(2)));
  }
  if (!(match = YEAR_LAST.exec(text))) return {};
  const dayFirst = calendarDate(fullYear(part(4)), part(3), part(1));
  // Nobody writes the month first with dots.
  return part(2) === "." ? both(dayFirst) : {
    dayFirst,
    monthFirst: calendarDate(fullYear(part(4)), part(1), part(3)),
  };
}

type DateReading = { readonly date: string } | {
  readonly fault: "badDate" | "ambiguousDate";
};

/** Gives a reader for one column. One date such as 31/01/2030 settles the order for all of them. */
export function dateReader(
  column: readonly string[],
  order: DateOrder,
): (text: string) => DateReading {
  const readings = column.map(readingsOf).filter(({ dayFirst, monthFirst }) =>
    dayFirst || monthFirst
  );
  const orders = order === "auto"
    ? (["dayFirst", "monthFirst"] as const).filter((name) =>
      readings.every((reading) => reading[name])
    )
    : [order];
  return (text) => {
    const reading = readingsOf(text);
    const [date, other] = new Set(
      (orders.length ? orders : ["dayFirst", "monthFirst"] as const).flatMap((
        name,
      ) => reading[name] ?? []),
    );
    return !date
      ? { fault: "badDate" }
      : other
      ? { fault: "ambiguousDate" }
      : { date };
  };
}
