import { assert, test } from "@tickbird/testing";
import { scratchFolder } from "../../../tests/support/scratch.ts";
import { startServer } from "../../../tests/support/server.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import { Audit } from "./audit.ts";
import { pruneLog } from "./retention.ts";
import { openState } from "./state.ts";
import { parseKeepLog } from "../../cli/settings/keep_log.ts";

test("old entries go with their steps, a running one stays, and the removal is logged", async () => {
  using folder = scratchFolder();
  using state = openState(`${folder.path}/state`);
  const { database } = state;
  database.exec("PRAGMA synchronous = OFF");
  const audit = new Audit(database, () => {});
  function add(title, daysAgo, outcome = "succeeded") {
    const steps = [{ argv: ["/bin/true"], state: "done" }];
    const { id } = audit.add({ user: "ada", title, outcome, steps });
    const started = new Date(Date.now() - daysAgo * DAY_MS).toISOString();
    audit.update(id, { started });
  }
  add("recent", 29.9);
  add("still running", 40, "running");
  for (let count = 0; count < 600; count++) add("old", 30.1);
  const { revision } = audit.changedSince(0, 1000).at(-1);

  await pruneLog(database, { days: 30 });
  await pruneLog(database, { days: 30 });
  const [first, second, removal, ...rest] = audit.changedSince(0, 1000);
  assert.deepEqual([first.title, second.title], ["recent", "still running"]);
  assert.deepEqual(rest, []);
  assert.match(removal.title, /^Remove Log Entries from Before \d{4}-/);
  assert.ok(removal.revision > revision);
  assert.equal(database.prepare("SELECT count(*) n FROM steps").get().n, 2);
});

test("a server prunes when it starts, and only with --keep-log", async () => {
  using folder = scratchFolder();
  {
    using state = openState(`${folder.path}/state`);
    const audit = new Audit(state.database, () => {});
    const { id } = audit.add({
      ...{ user: "ada", address: "", plugin: "", task: "" },
      ...{ title: "Ancient", outcome: "succeeded" },
    });
    audit.update(id, { started: "2001-01-01T00:00:00.000Z" });
  }
  for (
    const [flags, titles] of [[[], /^Ancient$/], [
      ["--keep-log", "30"],
      /^Remove Log Entries[^,]*$/,
    ]]
  ) {
    await using server = await startServer({ folder: folder.path, flags });
    const entries = await (await server.starter()).list("ActivityCategory");
    assert.match(entries.map(({ attrs }) => attrs.title).join(), titles);
  }
});

test("the retention is a whole number of days", () => {
  assert.equal(parseKeepLog("365"), 365);
  for (const text of ["", "0", "-1", "1.5", "30d", "1e3", "100000"]) {
    assert.throws(() => parseKeepLog(text), /--keep-log: .* number of days/);
  }
});
