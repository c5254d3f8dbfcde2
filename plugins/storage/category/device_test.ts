import { readSequence } from "@tickbird/sdk";
import { assert, fc, test } from "@tickbird/testing";
import { parseUsage } from "../system/usage.ts";
import { Devices, PARENTS, PARTS, toItems } from "./device.ts";

const row = (name, more) => ({
  ...Object.fromEntries(
    "pkname path type fstype label uuid model mountpoint fsused fsavail".split(
      " ",
    ).map((key) => [key, null]),
  ),
  name,
  kname: name,
  size: 100,
  rm: false,
  ro: false,
  ...more,
});

test("a volume on two disks is one Item, and an unused loop device is none", () => {
  const volume = {
    kname: "dm-0",
    mountpoint: "/srv",
    fsused: "10",
    fsavail: "20",
  };
  const blockdevices = [
    row("loop0", { size: 0 }),
    row("sda"),
    row("sdb", { mountpoint: "[SWAP]" }),
    row("vg-data", { ...volume, pkname: "sda" }),
    row("vg-data", { ...volume, pkname: "sdb" }),
    row("secret", { kname: "dm-1", pkname: "dm-0" }),
  ];
  assert.deepEqual(
    toItems(Devices.parse({ blockdevices })).map((item) => [
      item.selector,
      readSequence(item, PARENTS),
      readSequence(item, PARTS),
      item.attrs.mount,
      item.attrs.percent,
    ]),
    [
      ["sda", [], ["vg-data"], undefined, undefined],
      ["sdb", [], ["vg-data"], undefined, undefined],
      ["vg-data", ["sda", "sdb"], ["secret"], "/srv", 34],
      ["secret", ["vg-data"], [], undefined, undefined],
    ],
  );
});

test("usage is found under any path, and is 100% once only root's reserve is left", async () => {
  const path = fc.string({ unit: fc.constantFrom("1 ", "\n", "/", "é") }).map((
    text,
  ) => `/${text}`);
  await fc.assert(fc.property(fc.uniqueArray(path), (paths) => {
    const usage = parseUsage(
      paths.map((path) => `4096 100 5 0 0 0 ${path}\0`).join(""),
    );
    const full = { size: 409_600, used: 389_120, available: 0, percent: 100 };
    assert.deepEqual([...usage], paths.map((path) => [path, full]));
  }));
});
