import { assert, test } from "@tickbird/testing";
import { kernelSettings } from "./kernel_settings.ts";

test("a kernel setting has sysctl's name, and one line as its value", () => {
  const files = new Map([
    ["/proc/sys/net/ipv4/conf/eth0.100/forwarding", "1\n"],
    ["/proc/sys/kernel/printk", "4\t4\t1\t7\n"],
    ["/proc/sys/kernel/hotplug", ""],
  ]);
  assert.deepEqual(kernelSettings(files), {
    "net.ipv4.conf.eth0/100.forwarding": "1",
    "kernel.printk": "4 4 1 7",
    "kernel.hotplug": "",
  });
});
