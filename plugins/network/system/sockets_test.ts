import { assert, fc, test } from "@tickbird/testing";
import { parseListeners } from "./sockets.ts";

test("no name that a process takes can change what is read", async () => {
  const name = fc.string({
    unit: fc.constantFrom(
      "a",
      " ",
      "\n",
      '"',
      '",pid=1,fd=1)',
      ',("',
      "\ntcp LISTEN 0 0",
      "uid:7 ino:1",
    ),
  }).map((text) => text.slice(0, 15));
  const listener = fc.record({
    protocol: fc.constantFrom("tcp", "udp"),
    address: fc.constantFrom(
      "*",
      "0.0.0.0",
      "127.0.0.53%lo",
      "::",
      "fe80::1%eth0",
    ),
    port: fc.integer({ min: 1, max: 65_535 }),
    uid: fc.constantFrom(0, 33),
    processes: fc.array(
      fc.record({ name, pid: fc.integer({ min: 2, max: 99 }) }),
      { maxLength: 3 },
    ),
  });
  const lineOf = ({ protocol, address, port, uid, processes }) => {
    const owners = processes.map(({ name, pid }) =>
      `("${name}",pid=${pid},fd=3)`
    ).join();
    return [
      protocol,
      protocol === "tcp" ? "LISTEN 0      128   " : "UNCONN 0      0     ",
      `${address.replace(/^[^%]*:[^%]*/, "[$&]")}:${port} *:*  `,
      owners && `users:(${owners})`,
      uid ? `uid:${uid}` : "",
    ].filter(Boolean).join(" ") + " ino:25 sk:1 cgroup:/ <->\n";
  };
  await fc.assert(fc.property(fc.array(listener), (listeners) => {
    assert.deepEqual(
      parseListeners(listeners.map(lineOf).join("")),
      structuredClone(listeners),
    );
  }));
});
