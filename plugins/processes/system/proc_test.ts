import { assert, test } from "@tickbird/testing";
import { parseMachine } from "./proc.ts";
import { processItems } from "./process_items.ts";

const machine = parseMachine({
  "/proc/stat": "cpu 1 2 3\nbtime 1000\n",
  "/proc/meminfo": "MemTotal:   4096 kB\n",
});
const process = (pid, more) => ({
  ...{ pid, name: "p", state: "S", start: 100, ticks: 0, uid: 1 },
  ...{ command: "p", residentBytes: 2 ** 20, ...more },
});

test("without /proc, nothing is known of the machine", () => {
  assert.equal(parseMachine({}), undefined);
});

test("CPU is measured between readings, and a reused pid inherits nothing", () => {
  const before = {
    uptime: 10,
    processes: [process(5, { ticks: 1000 }), process(6, { ticks: 9000 })],
  };
  const now = {
    uptime: 12,
    processes: [
      process(5, { ticks: 1300 }),
      process(6, { ticks: 50, start: 1100, residentBytes: 0 }),
    ],
    owners: {},
  };
  assert.deepEqual(
    processItems(now, { before, machine }).map(({ selector, attrs }) => [
      selector,
      attrs.cpu,
      attrs.memoryPercent,
      attrs.started,
    ]),
    [
      ["5-100", 150, 25, "1970-01-01T00:16:41.000Z"],
      ["6-1100", 25, 0, "1970-01-01T00:16:51.000Z"],
    ],
  );
});

test("a user is an account, a plugin, the web server or a number, and only the first is a link", () => {
  const owners = [
    { account: "ann lee" },
    { plugin: "tickbird.overview" },
    { plugin: "org.example.overview" },
    { isFront: true },
    { isFront: true, account: "tickbird" },
    {},
  ];
  const processes = owners.map((_, uid) => process(uid + 1, { uid }));
  const now = { uptime: 1, processes, owners };
  assert.deepEqual(
    processItems(now, { before: now, machine })
      .map(({ attrs }) => [attrs.user, attrs.account]),
    [
      ["ann lee", "ann lee"],
      ["overview (plugin)", undefined],
      ["org.example.overview (plugin)", undefined],
      ["front (Tickbird)", undefined],
      ["tickbird", "tickbird"],
      ["5", undefined],
    ],
  );
});
