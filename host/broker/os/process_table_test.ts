import { assert, fc, test, until } from "@tickbird/testing";
import {
  run,
  scratchFolder,
  writeFiles,
} from "../../../tests/support/scratch.ts";
import { readKernelFiles } from "./kernel_files.ts";
import { parseStat, ProcessTable, unitIn } from "./process_table.ts";

/** Unless set, each field holds its own number in proc(5). */
function statLine(pid, name, set = {}) {
  const fields = Array.from(
    { length: 49 },
    (_, index) => set[index + 4] ?? index + 4,
  );
  return `${pid} (${name}) S ${fields.join(" ")}\n`;
}

const filesOf = (pid, { uid = 5, ticks = 1 } = {}) => ({
  [`${pid}/stat`]: statLine(pid, "p", { 14: ticks }),
  [`${pid}/status`]: `Name:\tp\nUid:\t1\t${uid}\t1\t1\nVmRSS:\t  2 kB\n`,
  [`${pid}/cmdline`]: "p\0a\nb\x1b\0",
});

test("no name that a process gives itself can shift its fields, and no address is among them", async () => {
  const piece = fc.constantFrom(")", "(", " ", "\n", ") R 1 ", "7", "é", "x");
  await fc.assert(fc.property(fc.string({ unit: piece }), (name) => {
    assert.deepEqual(parseStat(statLine(70, name, { 19: -5 })), {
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
    });
  }));
  assert.equal(parseStat(""), undefined);
  assert.equal(parseStat(statLine(1, "a").slice(0, 40)), undefined);
});

test("a process's unit is the system's, whatever groups lie below it", () => {
  for (
    const [path, unit] of [
      ["system.slice/ssh.service", "ssh.service"],
      ["init.scope", "init.scope"],
      ["system.slice/a.slice/b@c\\x2d.service/x", "b@c\\x2d.service"],
      ["user.slice/user@1.service/app.slice/a.scope", "user@1.service"],
      ["system.slice/_cpu.service", "cpu.service"],
      ["docker/abc/system.slice/ssh.service", undefined],
      ["", undefined],
    ]
  ) {
    for (
      const layout of [
        "0::/#\n",
        "2:name=systemd:/#\n1:cpu:/\n0::/\n",
        "2:name=systemd:/\n0::/#\n",
        "0::/machine.slice/m.scope/payload/#\n",
      ]
    ) {
      const [own, ofInit] = [path, "init.scope"].map((end) =>
        layout.replace("#", end)
      );
      assert.equal(unitIn(own, ofInit), unit, own);
    }
  }
  assert.equal(unitIn("0::/a.service\n", "0::/\n"), undefined);
});

test("a process is listed as ps lists it, and its environment is not", async () => {
  await using child = new Deno.Command("/bin/sleep", {
    args: ["1000", "1"],
    env: { PRIVATE: "hunter2" },
  }).spawn();
  const table = new ProcessTable();
  const entry = await until(async () =>
    (await table.read()).find(({ pid, state }) =>
      pid === child.pid && state === "S"
    )
  );
  const { uid, parentPid, nice, virtualBytes, name, command } = entry;
  const { stdout } = await run(
    ["ps", "-o", "euid=,ppid=,ni=,vsz=,comm=,args=", `${child.pid}`],
  );
  assert.equal(
    [uid, parentPid, nice, virtualBytes / 1024, name, command].join(" "),
    stdout.trim().replace(/ +/g, " "),
  );
  assert.doesNotMatch(JSON.stringify(entry), /hunter2/);
});

test("a process is followed as it changes and ends, and one that hangs holds up no other", async () => {
  using folder = scratchFolder();
  const proc = writeFiles(folder.path, { ...filesOf(1), ...filesOf(2) });
  const table = new ProcessTable(proc);
  const listed = async () =>
    (await table.read()).map(({ pid, uid, command }) =>
      `${pid} ${uid} ${command}`
    ).sort();
  assert.deepEqual(await listed(), ["1 5 p a b?", "2 5 p a b?"]);

  // Opening a FIFO waits for a writer, as a read of /proc can wait for a dead mount.
  Deno.removeSync(`${proc}/2/stat`);
  await run(["mkfifo", `${proc}/2/stat`]);
  writeFiles(proc, { ...filesOf(1, { uid: 6, ticks: 2 }), ...filesOf(3) });
  const expected = ["1 6 p a b?", "2 5 p a b?", "3 5 p a b?"];
  assert.deepEqual([await listed(), await listed()], [expected, expected]);

  await Deno.writeTextFile(`${proc}/2/stat`, "");
  for (const pid of [2, 3]) {
    Deno.removeSync(`${proc}/${pid}`, { recursive: true });
  }
  await until(async () => `${await listed()}` === "1 6 p a b?");
});

test("of the kernel's files, only the counters that are open to all are read", () => {
  const absent = "/sys/class/net/no-such-link/mtu";
  assert.deepEqual(readKernelFiles(["/proc/sys/kernel/hostname", absent]), {
    "/proc/sys/kernel/hostname": `${Deno.hostname()}\n`,
  });
  for (
    const path of [
      "/proc/self/environ",
      "/proc/self/root/proc/stat",
      "/proc/self/stat",
      "/proc/self/maps",
      "/proc/stat/../self/environ",
      "/proc/stat\n",
      "/sys/class/net/../mtu",
      "/sys/class/net/lo/statistics/../address",
      "proc/stat",
      "",
    ]
  ) {
    assert.throws(() => readKernelFiles(["/proc/stat", path]), {
      code: "forbidden",
      message: `tickbird:kernel does not read ${path}`,
    });
  }
});
