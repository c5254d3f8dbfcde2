import { assert, fc, test } from "@tickbird/testing";
import { parseCounters, parseNames, parseStat } from "./proc.ts";
import { processItems } from "./process_items.ts";

/** Unless set, each field holds its own number in proc(5). */
function statLine(pid, name, set = {}) {
  const fields = Array.from(
    { length: 49 },
    (_, index) => set[index + 4] ?? index + 4,
  );
  return `${pid} (${name}) S ${fields.join(" ")}\n`;
}

const counters = (uptime, lines) =>
  parseCounters(
    [
      ["/proc/uptime", `${uptime} 1.00\n`],
      ["/proc/stat", "cpu 1 2 3\nbtime 1000\n"],
      ["/proc/meminfo", "MemTotal:   4096 kB\n"],
      ...lines.map((line) => [`/proc/${parseInt(line)}/stat`, line]),
    ].map(([path, text]) => `${path}\0${text}\0`).join(""),
  );

test("no name that a process gives itself can shift its fields", async () => {
  const piece = fc.constantFrom(")", "(", " ", "\n", ") R 1 ", "7", "é", "x");
  await fc.assert(fc.property(fc.string({ unit: piece }), (name) => {
    assert.deepEqual(counters(1, [statLine(70, name, { 19: -5 })]).stats, [{
      pid: 70,
      name: name.replaceAll("\n", "?"),
      state: "S",
      parentPid: 4,
      isKernel: false,
      ticks: 14 + 15,
      priority: 18,
      nice: -5,
      threads: 20,
      start: 22,
      virtualBytes: 23,
      processor: 39,
    }]);
  }));
});

test("text that is cut short, or is not from /proc, gives nothing", () => {
  assert.deepEqual(
    [
      parseStat(""),
      parseStat(statLine(1, "a").slice(0, 40)),
      parseCounters(""),
    ],
    [undefined, undefined, undefined],
  );
});

test("ps's columns are told apart, though users and commands hold spaces", () => {
  const names = parseNames(
    "    7  1024 ssh.service      ann lee      sshd:  ann [priv]\n123456 0 -    61000    [x]\n",
  );
  assert.deepEqual([...names], [
    [7, {
      residentBytes: 2 ** 20,
      unit: "ssh.service",
      user: "ann lee",
      command: "sshd:  ann [priv]",
    }],
    [123456, {
      residentBytes: 0,
      unit: undefined,
      user: "61000",
      command: "[x]",
    }],
  ]);
});

test("CPU is measured between readings, and a reused pid inherits nothing", () => {
  const line = (pid, start, ticks) =>
    statLine(pid, "p", { 4: 5, 14: ticks, 15: 0, 22: start });
  const before = counters(10, [line(5, 100, 1000), line(6, 200, 9000)]);
  const now = counters(12, [
    line(5, 100, 1300),
    line(6, 1100, 50),
    line(8, 1190, 0),
  ]);
  const names = parseNames("5 1024 - ann  a\n6 0 - 61000  b\n");
  assert.deepEqual(
    processItems(now, { before, names }).map(({ selector, attrs }) => [
      selector,
      attrs.cpu,
      attrs.memoryPercent,
      attrs.account,
      attrs.started,
    ]),
    [
      ["5-100", 150, 25, "ann", "1970-01-01T00:16:41.000Z"],
      ["6-1100", 25, 0, undefined, "1970-01-01T00:16:51.000Z"],
    ],
  );
});
