import { assert, test, until } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import {
  run,
  scratchFolder,
  writeFiles,
} from "../../../tests/support/scratch.ts";
import { FileAccess } from "./file_access.ts";
import { Watchers } from "../files/watchers.ts";
import { treeAt } from "../target/target.ts";

test("a plugin reads what its manifest lists, and no way round leads further", async () => {
  using folder = scratchFolder();
  const root = `${
    writeFiles(folder.path, {
      "tree/open/a": "A",
      "tree/opened": "",
      "tree/one": "1",
      "tree/canary": "",
      "outside": "",
    })
  }/tree`;
  Deno.symlinkSync("../canary", `${root}/open/up`);
  Deno.symlinkSync("..", `${root}/open/parent`);
  Deno.symlinkSync("../outside", `${root}/escape`);
  await run(["mkfifo", `${root}/open/fifo`]);
  const manifest = Manifest.parse({
    name: "a.b",
    version: "1",
    api: 1,
    permissions: { read: ["/open/", "/one", "/escape"] },
  });
  const files = new FileAccess(manifest, { target: treeAt(root), closed: [] });

  assert.deepEqual(
    [await files.read("/open/a"), await files.read("/one")].map(atob),
    ["A", "1"],
  );
  assert.deepEqual(await files.list("/open"), ["a", "fifo", "parent", "up"]);
  for (
    const path of [
      "/canary",
      "/opened",
      "/open/../canary",
      "/open/up",
      "/open/parent/canary",
      "/escape",
      "/one/",
      "open/a",
    ]
  ) {
    await assert.rejects(files.read(path), { code: "forbidden" }, path);
  }
  await assert.rejects(files.list("/open/parent"), { code: "forbidden" });
  await assert.rejects(files.read("/open/fifo"), /not a plain file/);
  await assert.rejects(files.read("/open/none"), { code: "notFound" });
});

test("a watch survives its folder's being absent, made, removed and made again", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/a/b/file`;
  let seen;
  using _ = new Watchers().watch(
    path,
    () =>
      Deno.readTextFile(path).then((text) => seen = text, () => seen = "gone"),
  );
  for (const round of ["first", "second"]) {
    writeFiles(folder.path, { "a/b/file": round });
    await until(() => seen === round);
    writeFiles(folder.path, { "a/b/draft": `${round} renamed` });
    Deno.renameSync(`${folder.path}/a/b/draft`, path);
    await until(() => seen === `${round} renamed`);
    Deno.removeSync(`${folder.path}/a`, { recursive: true });
    await until(() => seen === "gone");
  }
});
