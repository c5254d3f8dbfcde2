// Real mounts, in a private mount namespace.
import { assert, shared, test, until } from "@tickbird/testing";
import { readSequence } from "@tickbird/sdk";
import {
  Devices,
  PARENTS,
  PARTS,
  toItems,
} from "../../plugins/storage/category/device.ts";
import manifest from "../../plugins/storage/plugin.json" with { type: "json" };
import { sharedBrowser } from "../support/browser.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder } from "../support/scratch.ts";
import { startPractice } from "../support/server.ts";

const ODD = '/srv/closed/a "b"\\\né <i>';
const open = sharedBrowser();
const machine = shared(() =>
  startMachine({
    prepare: `
      mkdir -m 700 /srv/closed
      mkdir /srv/data /srv/bound /srv/fixed '${ODD}'
      mount -t tmpfs -o size=9m hidden /srv/data
      mount -t tmpfs -o size=1m,nr_inodes=50 data /srv/data
      head -c 900k /dev/zero >/srv/data/big
      mount --bind /srv/data /srv/bound
      mount -t tmpfs -o size=2m,ro fixed /srv/fixed
      mount -t tmpfs -o size=3m odd '${ODD}'`,
  })
);

test("mounts are measured as df does, whatever their names", async () => {
  const { sh, as } = await machine();
  const lim = await as("lim");
  const data = await lim.attrs("MountCategory", "/srv/data");
  const df = await sh(
    "df -B1 --output=size,used,avail,pcent,itotal,iused /srv/data | tail -1",
  );
  assert.deepEqual(
    [
      data.size,
      data.used,
      data.available,
      data.percent,
      data.inodes,
      data.inodesUsed,
    ],
    df.match(/\d+/g).map(Number),
  );
  assert.deepEqual([data.source, data.percent, data.readOnly, data.sameAs], [
    "data",
    88,
    false,
    undefined,
  ]);
  assert.equal(
    (await lim.attrs("MountCategory", "/srv/bound")).sameAs,
    "/srv/data",
  );
  assert.equal((await lim.attrs("MountCategory", "/srv/fixed")).readOnly, true);
  assert.equal((await lim.attrs("MountCategory", ODD)).size, 3 * 2 ** 20);
  assert.ok(!(await lim.selectors("MountCategory")).includes("/proc"));
}, needs("root"));

test("the table has meters, and follows a disk that fills", async () => {
  const { link, sh } = await machine();
  await using page = await open(await link());
  await page.go("table/MountCategory?subset=virtual");
  await page.row("/srv/data").getByText("88%").waitFor();
  await page.audit();
  await page.go("item/MountCategory/%2Fsrv%2Fdata");
  await page.see("900 KiB of 1 MiB");
  await sh("head -c 100k /dev/zero >/srv/data/more");
  await page.see("1 MiB of 1 MiB");
}, needs("root", "browser"));

test(
  "a share that has stopped answering does not hold up the rest",
  async () => {
    const { root, sh, attempt } = await machine();
    // Nobody reads this end of the FUSE connection.
    const holder = attempt(`
    mkdir /srv/share; exec 3<>/dev/fuse
    mount -i -t fuse.silent -o fd=3,rootmode=40000,user_id=0,group_id=0 far:/x /srv/share
    until [ -e /srv/done ]; do sleep 0.1; done`);
    try {
      const share = await until(() =>
        root.attrs("MountCategory", "/srv/share")
      );
      assert.deepEqual([share.answering, share.size], [false, undefined]);
      assert.equal(
        (await root.attrs("MountCategory", "/srv/fixed")).size,
        2 ** 21,
      );
    } finally {
      await sh("touch /srv/done");
      await holder;
    }
  },
  needs("root", "/dev/fuse"),
);

/** A FUSE server that greets the kernel, and then gives one error for everything. */
const FAILING_SERVER = `
  open my $fuse, "+<&=", 3 or die; my $error = shift;
  while (sysread $fuse, my $request, 1 << 20) {
    my (undef, $code, $id) = unpack "LLQ", $request;
    my $body = $code == 26 ? pack("L4SSL", 7, 22, 0, 0, 0, 0, 4096) : "";
    syswrite $fuse, pack("LlQ", 16 + length $body, $body ? 0 : -$error, $id) . $body;
  }`;

test(
  "a stale or dead mount is not answering, and its neighbours are",
  async () => {
    const { root, sh, attempt } = await machine();
    const holder = attempt(`
    cd /srv; mkdir -p stale dead shut cover/hidden
    fuse() { mount -i -t fuse.test -o fd=3,rootmode=40000,user_id=0,group_id=0 near:/$1 $1; }
    serve() { exec 3<>/dev/fuse; fuse $1; perl -e '${FAILING_SERVER}' $2 & }
    mount -t tmpfs none cover/hidden; mount -t tmpfs none cover
    serve shut 13; serve stale 116
    exec 3<>/dev/fuse; fuse dead; exec 3>&-
    until [ -e /srv/seen ]; do sleep 0.1; done; kill $(jobs -p)`);
    const state = async (name) => {
      const mount = await root.attrs("MountCategory", `/srv/${name}`);
      return [mount.answering, mount.fault];
    };
    try {
      await until(async () => (await state("dead"))[1]);
      assert.deepEqual(
        await Promise.all(["stale", "dead", "shut", "cover/hidden"].map(state)),
        [
          [false, "Stale file handle"],
          [false, "Transport endpoint is not connected"],
          [true, undefined],
          [true, undefined],
        ],
      );
      const cards = await root.view("page", {
        slot: { name: "attention", part: "tickbird.overview.DiskAttention" },
      });
      assert.match(JSON.stringify(cards), /near:\/stale: Stale file handle/);
    } finally {
      await sh("touch /srv/seen");
      await holder;
    }
  },
  needs("root", "/dev/fuse"),
);

test("a practice machine shows the real disks and mounts", async () => {
  await using server = await startPractice();
  const { stdout } = await run([
    "stat",
    "--file-system",
    "--format=%S %b",
    "/",
  ]);
  const [unit, blocks] = stdout.split(" ");
  assert.equal(
    (await server.admin.attrs("MountCategory", "/")).size,
    unit * blocks,
  );
  const sizeOf = (name) =>
    512 * Deno.readTextFileSync(`/sys/class/block/${name}/size`);
  const listed = await server.admin.list("DeviceCategory");
  const disks = [...Deno.readDirSync("/sys/block")].map(({ name }) => name)
    .filter((name) => /^([sv]d|xvd|nvme\d+n)/.test(name) && sizeOf(name));
  assert.deepEqual(
    disks.map((name) =>
      listed.find(({ selector }) => selector === name)?.attrs.size
    ),
    disks.map(sizeOf),
  );
});

test(
  "a volume on two disks is one Item, and an empty drive is none",
  async () => {
    using sysroot = scratchFolder();
    const script = `
    mkdir -p sys/{block,dev/block,devices} proc/self; touch proc/self/mountinfo; cd sys/devices
    device() {
      mkdir -p $1/{holders,slaves}; echo $2 >$1/dev; echo $3 >$1/size
      ln -s ../../devices/$1 ../dev/block/$2
      if [[ $1 == */* ]]; then echo 1 >$1/partition; else ln -s ../devices/$1 ../block/; fi
    }
    device sda 8:0 8; device sda/sda1 8:1 4; device sdb 8:16 8; device sdc 8:32 0; device dm-0 253:0 12
    mkdir dm-0/dm; echo vg-data >dm-0/dm/name; echo LVM-x >dm-0/dm/uuid
    for part in sda/sda1 sdb; do ln -sr dm-0 $part/holders/; ln -sr $part dm-0/slaves/; done
    lsblk --sysroot "$0" "$@"`;
    const { args } = manifest.permissions.queries.devices;
    const { stdout } = await run(
      ["bash", "-ec", script, sysroot.path, ...args],
      { cwd: sysroot.path },
    );
    assert.deepEqual(
      toItems(Devices.parse(JSON.parse(stdout))).map((item) => [
        item.selector,
        item.attrs.type,
        item.attrs.size / 512,
        readSequence(item, PARENTS),
        readSequence(item, PARTS),
      ]),
      [
        ["sda", "disk", 8, [], ["sda1"]],
        ["sda1", "part", 4, ["sda"], ["vg-data"]],
        ["vg-data", "lvm", 12, ["sda1", "sdb"], []],
        ["sdb", "disk", 8, [], ["vg-data"]],
      ],
    );
  },
  needs("lsblk"),
);
