import { assert, test } from "@tickbird/testing";
import { pciDevices } from "./pci_devices.ts";

test("a PCI device is classed by its code, which may lack leading zeros", () => {
  const files = new Map([
    [
      "a",
      "DRIVER=xhci_hcd\nPCI_CLASS=C0330\nPCI_ID=8086:A36D\nPCI_SLOT_NAME=0000:00:14.0\n",
    ],
    ["b", "PCI_CLASS=0100\nPCI_ID=1AF4:1044\nPCI_SLOT_NAME=0000:00:15.0\n"],
  ]);
  assert.deepEqual(pciDevices(files), {
    "0000:00:14.0": {
      class: "serial bus",
      subclass: "USB",
      vendor: "0x8086",
      device: "0xa36d",
      driver: "xhci_hcd",
    },
    "0000:00:15.0": {
      class: "other",
      subclass: "",
      vendor: "0x1af4",
      device: "0x1044",
      driver: "",
    },
  });
});
