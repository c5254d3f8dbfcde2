import { parseAssignments, type TextFiles } from "./text_files.ts";

// By the first digits of the class code, in the words for which PC-BSD's client has icons.
const CLASSES: Readonly<Record<string, string>> = {
  "01": "mass storage",
  "02": "network",
  "03": "display",
  "04": "multimedia",
  "05": "memory",
  "06": "bridge",
  "07": "simple comms",
  "08": "base peripheral",
  "09": "input device",
  "0B": "processor",
  "0C": "serial bus",
  "0D": "wireless controller",
  "10": "encryption",
  "11": "signal processing",
  "12": "accelerator",
};
const SUBCLASSES: Readonly<Record<string, string>> = {
  "0100": "SCSI",
  "0104": "RAID",
  "0106": "SATA",
  "0107": "SAS",
  "0108": "NVM",
  "0200": "ethernet",
  "0300": "VGA",
  "0403": "HDA",
  "0C03": "USB",
  "0C05": "SMBus",
};

/** The devices by address, from their `uevent` files in /sys/bus/pci/devices. */
export function pciDevices(
  files: TextFiles,
): Record<string, Record<string, string>> {
  return Object.fromEntries([...files.values()].map((text) => {
    const facts = parseAssignments(text);
    const code = (facts.get("PCI_CLASS") ?? "").padStart(6, "0");
    const [vendor = "", device = ""] = facts.get("PCI_ID")?.split(":") ?? [];
    return [facts.get("PCI_SLOT_NAME"), {
      class: CLASSES[code.slice(0, 2)] ?? "other",
      subclass: SUBCLASSES[code.slice(0, 4)] ?? "",
      vendor: `0x${vendor.toLowerCase()}`,
      device: `0x${device.toLowerCase()}`,
      driver: facts.get("DRIVER") ?? "",
    }];
  }));
}
