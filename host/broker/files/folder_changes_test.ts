import { assert, test, until } from "@tickbird/testing";
import {
  run,
  scratchFolder,
  writeFiles,
} from "../../../tests/support/scratch.ts";
import { followFolder } from "./folder_changes.ts";

/** Follows a folder. `sees` changes a file until that is reported by name. */
function following(folder, options) {
  const paths = [];
  return {
    ...followFolder(folder, {
      ...{ recursive: false, mayRest: true, ...options },
      onChange: (path) => paths.push(path),
    }),
    paths,
    sees: (name) =>
      until(() => {
        Deno.writeTextFileSync(`${folder}/${name}`, "changed");
        return paths.includes(`${folder}/${name}`);
      }),
  };
}

const churn = (folder, count) =>
  run([
    "bash",
    "-c",
    `for ((n = 0; n < ${count}; n++)); do echo >>"$0/churn$((n % 50))"; done`,
    folder,
  ]);

test("a flood is reported as a few changes and then the whole, and its neighbour loses none", async () => {
  using busy = scratchFolder();
  using calm = scratchFolder();
  using flooded = following(busy.path);
  using neighbour = following(calm.path);
  await churn(busy.path, 30_000);
  await flooded.sees("afterwards");
  assert.ok(flooded.paths.includes(busy.path));
  assert.ok(flooded.paths.length < 5000, `${flooded.paths.length} reports`);
  await neighbour.sees("één");
});

test("a folder that may not rest reports every change by name, and no read", async () => {
  using folder = scratchFolder();
  writeFiles(folder.path, { read: "" });
  using followed = following(folder.path, { mayRest: false });
  Deno.readFileSync(`${folder.path}/read`);
  const names = Array.from({ length: 2000 }, (_, n) => `${folder.path}/${n}`);
  for (const path of names) Deno.createSync(path).close();
  await until(() => followed.paths.includes(names.at(-1)));
  assert.deepEqual([...new Set(followed.paths)], names);
});

test("changes that overflow the kernel's queue are reported as the whole folder", async () => {
  using folder = scratchFolder();
  writeFiles(folder.path, { 0: "", 1: "" });
  using followed = following(folder.path, { mayRest: false });
  const room = +Deno.readTextFileSync("/proc/sys/fs/inotify/max_queued_events");
  for (let n = 0; n < room + 2000; n++) {
    Deno.chmodSync(`${folder.path}/${n % 2}`, 0o600);
  }
  await until(() => followed.paths.includes(folder.path));
});

test("folders that come later are followed too, and links at the top", async () => {
  using folder = scratchFolder();
  using outside = scratchFolder();
  using followed = following(folder.path, { recursive: true });
  writeFiles(folder.path, { "a/b/c": "" });
  await followed.sees("a/b/c");
  writeFiles(folder.path, { "a/b/d/e": "" });
  await followed.sees("a/b/d/e");
  Deno.symlinkSync(folder.path, `${outside.path}/circle`);
  Deno.symlinkSync(outside.path, `${folder.path}/linked`);
  await followed.sees("linked/file");
});

test("two who follow one folder end apart, and a missing folder is named", async () => {
  using folder = scratchFolder();
  using stays = following(folder.path);
  const leaves = following(folder.path);
  leaves[Symbol.dispose]();
  await stays.sees("file");
  assert.deepEqual(leaves.paths, []);
  assert.throws(() => following(`${folder.path}/gone`), /gone: ENOENT/);
});
