import { assert, fc, test, until } from "@tickbird/testing";
import { scratchFolder } from "../../../tests/support/scratch.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import { Audit } from "./audit.ts";
import {
  EventLog,
  MAX_KEPT_REFUSALS,
  MAX_PER_ACCOUNT,
  MAX_REFUSALS,
} from "./event_log.ts";
import { noteEvent } from "./events.ts";
import { pruneLog } from "./retention.ts";
import { openState } from "./state.ts";

const SIGN_IN = {
  kind: "signIn",
  user: "ada",
  address: "::1",
  detail: "with a key",
};
const REFUSAL = { ...SIGN_IN, kind: "signInRefused", detail: "wrong password" };

function start() {
  const held = new DisposableStack();
  const { path } = held.use(scratchFolder());
  const { database } = held.use(openState(`${path}/state`));
  database.exec("PRAGMA synchronous = OFF");
  const seen = { time: Date.now(), writes: 0, told: [] };
  const journal = { send: (fields) => seen.told.push(fields()) };
  const open = () =>
    new EventLog(database, {
      onChange: () => seen.writes++,
      now: () => seen.time,
      journal,
    });
  const events = held.use(open());
  return {
    ...{ database, events, seen, journal, open },
    /** Every entry, once all is saved. */
    stored() {
      events[Symbol.dispose]();
      return events.changedSince(0, 1e6);
    },
    [Symbol.dispose]: () => held.dispose(),
  };
}

test("a script's sign-ins share an entry for an hour, and only the first waits for the disk", async () => {
  using log = start();
  for (let count = 0; count < 500; count++) {
    log.events.note(SIGN_IN);
    log.seen.time += 1000;
  }
  assert.equal(log.seen.writes, 1);
  assert.equal(log.seen.told.length, 1);
  await until(() => log.events.changedSince(0, 9)[0].count === 500);
  assert.equal(log.seen.told.at(-1).TICKBIRD_COUNT, 500);
  log.seen.time += 3600_000;
  log.events.note(SIGN_IN);
  const [first, second] = log.stored();
  assert.equal(Date.parse(first.finished) - Date.parse(first.started), 499_000);
  assert.equal(second.count, 1);
});

test("a flood of refusals costs few entries and writes, and hides no sign-in", () => {
  using log = start();
  for (let at = 0; at < 20_000; at++) {
    log.events.note({
      ...REFUSAL,
      user: at % 11 ? `u${at % 11}` : "",
      address: `a${at}`,
    });
  }
  assert.equal(log.seen.writes, MAX_REFUSALS + 11);
  assert.equal(log.seen.told.length, MAX_REFUSALS + 11);
  log.events.note(SIGN_IN);
  const stored = log.stored();
  assert.equal(stored.reduce((sum, { count }) => sum + count, 0), 20_001);
  assert.equal(stored.find(({ kind }) => kind === "signIn").address, "::1");
});

test("the journal has the addresses of sign-ins that are too many to list", () => {
  using log = start();
  const addresses = Array.from({ length: 100 }, (_, at) => `a${at}`);
  for (const address of addresses) log.events.note({ ...SIGN_IN, address });
  assert.deepEqual(
    log.seen.told.map((fields) => fields.TICKBIRD_ADDRESS),
    addresses,
  );
  assert.equal(log.stored().length, MAX_PER_ACCOUNT + 1);
});

test("every event is counted once, under its own kind and account", async () => {
  using log = start();
  const event = fc.record({
    kind: fc.constantFrom("signIn", "signInRefused", "keyEnded"),
    user: fc.constantFrom("ada", "lim"),
    address: fc.nat(200).map(String),
    detail: fc.string({ unit: "binary", maxLength: 1 }),
  });
  const tally = (list) =>
    list.flatMap(({ kind, user, count = 1 }) => Array(count).fill(kind + user))
      .sort();
  await fc.assert(
    fc.property(fc.array(event, { maxLength: 300, size: "max" }), (list) => {
      log.database.exec("DELETE FROM events");
      {
        using events = log.open();
        for (const one of list) events.note(one);
      }
      const stored = log.stored();
      assert.deepEqual(tally(stored), tally(list));
      const signIns = stored.filter(({ kind }) => kind === "signIn");
      assert.ok(signIns.length <= 2 * (MAX_PER_ACCOUNT + 1));
    }),
    { numRuns: 15 },
  );
});

test("the oldest refusals make room, and nothing else does", () => {
  using log = start();
  log.events.note(SIGN_IN);
  log.database.exec(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${MAX_KEPT_REFUSALS})
     INSERT INTO events SELECT i, i, 'signInRefused', json_object('id', i) FROM n`,
  );
  log.events.note(REFUSAL);
  const stored = log.stored();
  assert.equal(stored.length, MAX_KEPT_REFUSALS + 1);
  assert.equal(stored[0].id, 2);
  assert.deepEqual(stored.slice(-2).map(({ kind }) => kind), [
    "signIn",
    "signInRefused",
  ]);
});

test("an event that cannot be written throws nothing, and is written later", async () => {
  using log = start();
  log.database.exec("PRAGMA query_only = ON");
  log.events.note(SIGN_IN);
  assert.deepEqual([log.seen.writes, log.seen.told.length], [0, 1]);
  log.database.exec("PRAGMA query_only = OFF");
  await until(() => log.events.changedSince(0, 9).length === 1);
});

test("a namesake's sign-in is not counted into the entry of the account that has gone", () => {
  using log = start();
  log.events.note(SIGN_IN);
  log.events.note(SIGN_IN);
  log.events.disown("ada");
  log.events.note(SIGN_IN);
  assert.deepEqual(
    log.stored().map(({ count, userIsGone }) => [count, userIsGone]),
    [[2, true], [1, undefined]],
  );
});

test("events are no runs, and are pruned like them", async () => {
  using log = start();
  const audit = new Audit(log.database, () => {});
  const run = audit.add({ user: "lim", plugin: "", outcome: "succeeded" });
  noteEvent(audit, SIGN_IN);
  assert.equal(audit.usage("ada", "").entries, 0);
  assert.deepEqual([...audit.later(run)], []);
  assert.equal(audit.changedSince(0, 9).length, 1);
  log.seen.time -= 31 * DAY_MS;
  log.events.note(REFUSAL);
  await pruneLog(log.database, { days: 30 });
  assert.deepEqual(log.stored().map(({ kind }) => kind), ["signIn"]);
});

test("the journal hears of a run's start, end and keeping, and nothing of its input or output", () => {
  using log = start();
  const audit = new Audit(log.database, () => {}, log.journal);
  const step = { argv: ["/bin/tool", "x"], stdin: "private", state: "waiting" };
  const { id } = audit.add({
    ...{ user: "ada", address: "::1", title: "Two\nLines", outcome: "running" },
    steps: [step],
  });
  audit.update(id, { probation: { state: "pending" } });
  audit.report(id, {
    steps: { 0: { ...step, state: "failed", output: "private" } },
  });
  audit.report(id, {
    outcome: "failed",
    problem: { code: "failed", reason: "private" },
  });
  audit.report(id, { probation: { state: "kept", by: "ada" } });
  const { told } = log.seen;
  assert.deepEqual(
    told.map((fields) => [fields.TICKBIRD_OUTCOME, fields.TICKBIRD_PROBATION]),
    [["running", undefined], ["failed", "pending"], ["failed", "kept"]],
  );
  assert.equal(told[1].MESSAGE, "audit: Two Lines for ada from ::1: failed");
  assert.equal(told[1].TICKBIRD_COMMANDS, "/bin/tool x");
  assert.doesNotMatch(JSON.stringify(told), /private/);
});
