import { assert, fc, test } from "@tickbird/testing";
import { calendarInWords } from "../timer/calendar.ts";
import { nextRuns } from "./next_runs.ts";
import { faultOf, parseSchedule, wordsFor } from "./schedule.ts";

const runs = (text, zone, now) =>
  nextRuns(parseSchedule(text), { zone, now: Date.parse(now) }).map((time) =>
    new Date(time).toISOString().slice(0, 16)
  );

test("a schedule's fault names the field", () => {
  const kinds = {
    "61 * * * *": "minute",
    "5/10 * * * *": "minute",
    "0 */0 * * *": "hour",
    "0 0 L * *": "day",
    "0 0 * 13 *": "month",
    "0 0 * * 3#1": "weekday",
    "0 0 * * sat-sun": "backwards",
    "0 0 0 * * *": "fields",
    "@often": "nickname",
    "0 0 1-7,15 JAN-mar 7": undefined,
  };
  for (const [text, kind] of Object.entries(kinds)) {
    assert.equal(faultOf(text)?.kind, kind, text);
  }
});

test("schedules are put into words that are true of them", () => {
  const cron = {
    "30 3 * * *": "At 03:30, every day",
    "*/15 * * * *": "Every 15 minutes",
    "*/45 * * * *": "At 0 and 45 minutes past the hour",
    "0 9 * * mon-fri": "At 09:00, Monday through Friday",
    "0 0 1 * 7": "At 00:00, on day 1 of the month, and on Sunday",
    "0 0 1 * 1-5":
      "At 00:00, on day 1 of the month, and on Monday, Tuesday, Wednesday, Thursday, and Friday",
    "0 0 */20 * 1": "At 00:00, on day 1 and 21 of the month, only on Monday",
    "0 0 1-31 * 1": "At 00:00, every day",
  };
  assert.deepEqual(
    Object.keys(cron).map((text) => wordsFor(parseSchedule(text))),
    Object.values(cron),
  );
  const timers = {
    "*-*-* 06,18:00:00": "At 06:00 and 18:00, every day",
    "*-*-* *:00/15:00": "Every 15 minutes",
    "Sat *-*-01..07 22:00:00 UTC":
      "At 22:00, between day 1 and 7 of the month, only on Saturday (UTC)",
    "*-*~01 00:00:00": "*-*~01 00:00:00",
  };
  assert.deepEqual(
    Object.keys(timers).map(calendarInWords),
    Object.values(timers),
  );
});

test("the next runs are those that trying each day in turn finds", async () => {
  const field = (min, max) => {
    const value = fc.integer({ min, max });
    return fc.oneof(
      fc.constant("*"),
      fc.integer({ min: 1, max: 9 }).map((step) => `*/${step}`),
      fc.array(value, { minLength: 1, maxLength: 3 }).map(String),
      fc.tuple(value, value).map((ends) =>
        ends.sort((a, b) => a - b).join("-")
      ),
    );
  };
  const fields = fc.tuple(
    field(0, 59),
    field(0, 23),
    field(1, 31),
    field(1, 12),
    field(0, 7),
  );
  await fc.assert(
    fc.property(
      fields,
      fc.integer({ min: 17e8, max: 19e8 }),
      (fields, seconds) => {
        const [schedule, now] = [
          parseSchedule(fields.join(" ")),
          seconds * 1000,
        ];
        const [minutes, hours, days, months, weekdays] = schedule.values;
        const isStarred = fields[2][0] === "*" || fields[4][0] === "*";
        const expected = [];
        for (
          let day = now - now % 864e5;
          expected.length < 3 && day < now + 4e12;
          day += 864e5
        ) {
          const date = new Date(day);
          const matches = [
            days.includes(date.getUTCDate()),
            weekdays.includes(date.getUTCDay()),
          ];
          if (
            !months.includes(date.getUTCMonth() + 1) ||
            !matches[isStarred ? "every" : "some"](Boolean)
          ) continue;
          expected.push(
            ...hours.flatMap((h) =>
              minutes.map((m) => day + h * 36e5 + m * 6e4)
            ).filter((time) => time > now),
          );
        }
        assert.deepEqual(
          nextRuns(schedule, { zone: "UTC", now }),
          expected.slice(0, 3),
        );
        assert.doesNotMatch(wordsFor(schedule), /undefined|NaN|%s/);
      },
    ),
    { numRuns: 500 },
  );
});

test("runs follow the server's zone, and cron's rules for a change of the clocks", () => {
  assert.deepEqual(runs("30 3 * * *", "Asia/Tokyo", "2026-01-01T00:00Z"), [
    "2026-01-01T18:30",
    "2026-01-02T18:30",
    "2026-01-03T18:30",
  ]);
  assert.deepEqual(
    runs("0 0 30 2 *", "Europe/Berlin", "2026-01-01T00:00Z"),
    [],
  );
  // Berlin skips from 02:00 to 03:00 at 01:00 UTC in March, and repeats that hour in October.
  const berlin = (text, now) =>
    runs(text, "Europe/Berlin", now).map((time) => time.slice(8));
  assert.deepEqual(berlin("30 2 * * *", "2026-03-28T00:00Z"), [
    "28T01:30",
    "29T01:00",
    "30T00:30",
  ]);
  assert.deepEqual(berlin("30 2 * * *", "2026-10-24T00:00Z"), [
    "24T00:30",
    "25T00:30",
    "26T01:30",
  ]);
  assert.deepEqual(berlin("30 * * * *", "2026-03-29T00:00Z"), [
    "29T00:30",
    "29T01:30",
    "29T02:30",
  ]);
  assert.deepEqual(berlin("30 * * * *", "2026-10-25T00:00Z"), [
    "25T00:30",
    "25T01:30",
    "25T02:30",
  ]);
});
