import { assert, test } from "@tickbird/testing";
import { Node } from "./node.ts";
import { chosenSpan } from "./timeline.ts";

test("an address chooses a span, or is told what is wrong with it", () => {
  const { from, to, name } = chosenSpan();
  assert.deepEqual([to - from, name], [86_400_000, "day"]);
  assert.deepEqual(
    chosenSpan({
      from: "1970-01-01T09:00:00+09:00",
      to: "1970-01-01T00:01:00Z",
    }),
    { from: 0, to: 60_000 },
  );
  const later = "2026-01-01T00:00:00Z";
  for (
    const [query, message] of [
      [{ span: "constructor" }, /span must be one of hour, day, week, month/],
      [{ from: "last night", to: later }, /from must be a time/],
      [{ from: later }, /to must be a time/],
      [{ from: later, to: later }, /later than from/],
      [{ from: "2024-01-01T00:00:00Z", to: later }, /at most 366 days/],
    ]
  ) assert.throws(() => chosenSpan(query), { code: "invalid", message });
});

test("a timeline's times rise, and it has a value for each step", () => {
  const passes = (times, values) =>
    Node.safeParse({
      type: "timeline",
      span: { from: 0, to: 9 },
      times,
      charts: [{ title: "", unit: "number", series: [{ label: "", values }] }],
    }).success;
  assert.ok(passes([1, 2, 3], [5, null]) && passes([], []));
  assert.ok(!passes([1, 3, 3], [5, 5]) && !passes([1, 2], [5, 5]));
});
