import { assert, fc, test } from "@tickbird/testing";
import { eventCompleter } from "../../../ui/state/whole_event.ts";
import { eventShortener } from "./view_events.ts";

const rows = fc.array(fc.record({ name: fc.constantFrom("a", "b", "c") }));
const event = fc.oneof(
  fc.record({ model: fc.record({ total: fc.nat(1), rows }) }),
  fc.constantFrom({ model: "a title" }, { problem: { code: "unavailable" } }),
).map((value) => JSON.parse(JSON.stringify(value)));

test("after any events, the watcher holds what the server last drew", async () => {
  await fc.assert(fc.property(fc.array(event), (events) => {
    const [shorten, complete] = [eventShortener(), eventCompleter()];
    let held;
    for (const drawn of events) {
      const sent = shorten(drawn);
      if (sent) held = complete(JSON.parse(JSON.stringify(sent)));
      assert.deepEqual(held, drawn);
    }
  }));
});

test("a row is sent once, and the same model not again", () => {
  const shorten = eventShortener();
  const send = (...names) =>
    shorten({ model: { rows: names.map((name) => ({ name })) } })?.model.rows;
  send("b", "c");
  assert.deepEqual(send("a", "b", "c"), [{ name: "a" }, 0, 1]);
  assert.equal(send("a", "b", "c"), undefined);
});
