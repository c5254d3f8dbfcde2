import { assert, fc, test } from "@tickbird/testing";
import { Survey } from "./survey.ts";

const FILES = ["a.service", "b.service"];
const WITHOUT_FILES = ["pool@1.service", "srv.mount", "dev-sda.device"];

/** As systemd does, it unloads inactive units, and loads one for a moment when asked about it. */
function fakeSystemd() {
  const states = new Map();
  const signals = [];
  const asked = [];
  const stateOf = (unit) => states.get(unit) ?? "inactive";
  const loadOf = (unit) =>
    unit.endsWith(".mount") && !states.has(unit) ? "not-found" : "loaded";
  function show(unit) {
    if (!states.has(unit)) {
      signals.push({ kind: "changed", unit }, { kind: "unloaded", unit });
    }
    const state = stateOf(unit);
    return `Id=${unit}\nDescription=-\nLoadState=${
      loadOf(unit)
    }\nActiveState=${state}\nSubState=${state}\n`;
  }
  const answers = {
    stamps: () => "",
    listTimers: () => "[]",
    listUnitFiles: () =>
      JSON.stringify(
        FILES.map((unit_file) => ({ unit_file, state: "static" })),
      ),
    listUnits: () =>
      JSON.stringify([...states].map(([unit, active]) => (
        { unit, load: "loaded", active, sub: active, description: "-" }
      ))),
    showUnits: ({ units }) => units.map(show).join("\n"),
  };
  return {
    signals,
    asked,
    set(unit, state) {
      signals.push({ kind: "changed", unit });
      if (state !== "inactive") return states.set(unit, state);
      states.delete(unit);
      signals.push({ kind: "unloaded", unit });
    },
    query(name, params) {
      asked.push(name);
      const stdout = answers[name](params);
      return Promise.resolve({ exitCode: 0, stdout, stderr: "" });
    },
  };
}

const summary = (units) =>
  units.map(({ Id, ActiveState }) => `${Id} ${ActiveState}`).sort();

test("signals lead to what a listing would, without one, and then stop", async () => {
  const steps = fc.array(fc.record({
    unit: fc.constantFrom(...FILES, ...WITHOUT_FILES),
    state: fc.constantFrom("active", "failed", "inactive"),
    /** How many signals get through before the next read. */
    delivered: fc.nat(4),
  }));
  await fc.assert(fc.asyncProperty(steps, async (steps) => {
    const [systemd, survey] = [fakeSystemd(), new Survey()];
    let units = await survey.read(systemd, { isChange: false });
    systemd.asked.length = 0;
    async function deliver(count) {
      for (const signal of systemd.signals.splice(0, count)) {
        survey.hear(signal);
      }
      units = await survey.read(systemd, { isChange: true });
    }
    for (const { unit, state, delivered } of steps) {
      systemd.set(unit, state);
      await deliver(delivered);
    }
    for (let round = 0; round < 2; round++) await deliver(Infinity);
    assert.deepEqual(systemd.signals, []);
    assert.ok(!systemd.asked.includes("listUnits"));
    const listed = await new Survey().read(systemd, { isChange: false });
    assert.deepEqual(summary(units), summary(listed));
  }));
});
