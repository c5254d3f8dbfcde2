import { assert, fc, test } from "@tickbird/testing";
import { parseSignal } from "./signal.ts";
import { busLabelOf } from "./unit_name.ts";

const line = (member, path, ...data) =>
  JSON.stringify({
    member,
    path: `/org/freedesktop/systemd1${path}`,
    payload: { data },
  });

test("a signal's path gives back the unit's name", async () => {
  const names = fc.stringMatching(/^[\w:.@\\-]{1,30}\.service$/);
  await fc.assert(fc.property(names, (unit) => {
    const path = `/unit/${busLabelOf(unit)}`;
    assert.deepEqual(parseSignal(line("PropertiesChanged", path)), {
      kind: "changed",
      unit,
    });
  }));
});

test("jobs and lines that are cut short say nothing", () => {
  const removed = line("UnitRemoved", "", "a.service");
  assert.deepEqual(
    [removed, removed.slice(0, -1), line("PropertiesChanged", "/job/7"), "null"]
      .map(parseSignal),
    [{ kind: "unloaded", unit: "a.service" }, undefined, undefined, undefined],
  );
});
