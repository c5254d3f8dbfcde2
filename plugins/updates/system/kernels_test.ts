import { assert, fc, test } from "@tickbird/testing";
import { awaitingReboot, parseKernels, releaseIn } from "./kernels.ts";

test("kernels are ordered by number, without the copies that tools leave", async () => {
  const numbers = fc.uniqueArray(fc.tuple(fc.nat(20), fc.nat(200)), {
    selector: String,
  });
  await fc.assert(
    fc.property(numbers, fc.constantFrom("7", "0", "?"), (pairs, born) => {
      const releaseOf = ([minor, abi]) => `6.${minor}.0-${abi}-amd64`;
      const lines = pairs.flatMap((pair) =>
        ["", ".old", ".dpkg-new"].map((end) =>
          `${born} 9 /boot/vmlinuz-${releaseOf(pair)}${end}\n`
        )
      );
      assert.deepEqual(
        parseKernels(lines.join("")),
        pairs.toSorted((a, b) => b[0] - a[0] || b[1] - a[1])
          .map((pair) => ({
            release: releaseOf(pair),
            arrived: born === "7" ? 7 : 9,
          })),
      );
    }),
  );
});

test("a reboot is awaited only by a kernel that came since the last one, and is no step back", () => {
  const awaited = (...fresh) =>
    awaitingReboot(
      ["6.12.9", "6.1.10", "6.1.9", "6.1.8"].map((release) => ({
        release,
        arrived: fresh.includes(release) ? 20 : 5,
      })),
      { running: "6.1.9", booted: 10 },
    )?.release;
  assert.equal(awaited(), undefined);
  assert.equal(awaited("6.1.8"), undefined);
  assert.equal(awaited("6.1.9"), "6.1.9");
  assert.equal(awaited("6.1.9", "6.1.10"), "6.1.10");
});

test("a package's name tells which kernel it holds", () => {
  const releases = {
    "linux-image-6.1.0-18-amd64": "6.1.0-18-amd64",
    "linux-image-6.12.38+deb13-amd64-unsigned": "6.12.38+deb13-amd64",
    "linux-image-unsigned-6.8.0-31-generic": "6.8.0-31-generic",
    "linux-image-6.1.0-18-amd64:amd64": "6.1.0-18-amd64",
    "proxmox-kernel-6.8.12-4-pve-signed": "6.8.12-4-pve",
    "proxmox-kernel-6.8": undefined,
    "linux-image-amd64": undefined,
    "linux-image-6.1.0-18-amd64-dbg": undefined,
    "linux-headers-6.1.0-18-amd64": undefined,
  };
  for (const [name, release] of Object.entries(releases)) {
    assert.equal(releaseIn(name), release, name);
  }
});
