import { calendarDate } from "../system/days.ts";

export const DATE_ORDERS = ["auto", "dayFirst", "monthFirst"] as const;
export type DateOrder = typeof DATE_ORDERS[number];

const TIME = /[T ]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.]?)(\d{1,2})\2(\d{1,2})$/;
const NAMED_SECOND =
  /^(\d{1,2})(?:st|nd|rd|th)?[-/. ]+([a-z]{3,9})[-/., ]+(\d{4}|\d\d)$/i;
const NAMED_FIRST =
  /^([a-z]{3,9})[-/. ]+(\d{1,2})(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)$/i;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)$/;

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
