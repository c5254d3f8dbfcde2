import { assert, test } from "@tickbird/testing";
import { countedDisks, countedInterfaces, parseMachine } from "./devices.ts";

const words = (text) => text.split(" ");

test("only whole disks count, also among those that have gone", () => {
  const machine = parseMachine("block 8 sd\nblock 253 device-mapper\n");
  assert.deepEqual(
    countedDisks(
      words(
        "sda sda1 sdaa nvme0n1 nvme0n1p2 nvme0n10 dm-3 md127 zram0 dev253-7 dev8-32",
      ),
      machine,
    ),
    words("sda sdaa nvme0n1 nvme0n10 dev8-32"),
  );
});

test("the hardware's interfaces count, or else those that stand in for them", () => {
  for (
    const [machine, recorded, expected] of [
      ["hardware wan\nvirtual eth9", "lo wan eth9 enp3s0 br-1f", "wan enp3s0"],
      ["virtual eth0\nvirtual docker0", "lo eth0 eth0.7 docker0", "eth0"],
      ["virtual host0", "lo host0", "host0"],
    ]
  ) {
    assert.deepEqual(
      countedInterfaces(words(recorded), parseMachine(machine)),
      words(expected),
    );
  }
});
