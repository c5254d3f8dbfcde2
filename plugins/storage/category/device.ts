import { category, type Item, writeSequence, z } from "@tickbird/sdk";
import { reportOf } from "../system/report.ts";
import { percentOf } from "../system/usage.ts";

export const PARENTS = { count: "parentCount", prefix: "parent" };
export const PARTS = { count: "partCount", prefix: "part" };

const Text = z.string().nullable().transform((text) =>
  text?.trim() || undefined
);
/** Before util-linux 2.37, some sizes are strings. */
const Bytes = z.union([z.number(), z.string(), z.null()])
  .transform((bytes) => bytes === null ? undefined : Number(bytes));

const Device = z.object({
  name: z.string(),
  path: Text,
  type: Text,
  size: Bytes,
  fstype: Text,
  label: Text,
  uuid: Text,
  model: Text,
  rm: z.boolean(),
  ro: z.boolean(),
  mountpoint: Text,
  fsused: Bytes,
  fsavail: Bytes,
  get children(): z.ZodOptional<z.ZodArray<typeof Device>> {
    return z.array(Device).optional();
  },
});
export const Devices = z.object({ blockdevices: z.array(Device).default([]) });

type Device = z.output<typeof Device>;

function toItem(device: Device, parents: ReadonlySet<string>): Item {
  const {
    name,
    fsused: used,
    fsavail: available = 0,
    mountpoint,
    children = [],
  } = device;
  return {
    selector: name,
    attrs: {
      name,
      path: device.path,
      type: device.type,
      size: device.size,
      content: device.fstype,
      label: device.label,
      uuid: device.uuid,
      model: device.model,
      removable: device.rm,
      readOnly: device.ro,
      // Swap in use is shown as "[SWAP]".
      mount: mountpoint?.startsWith("/") ? mountpoint : undefined,
      used,
      percent: used === undefined ? undefined : percentOf(used, available),
      ...writeSequence(PARENTS, [...parents]),
      ...writeSequence(PARTS, children.map(({ name }) => name)),
    },
  };
}

/** In lsblk's tree, a device that spans others is under each of them. Its flat list names only one. */
export function toItems({ blockdevices }: z.output<typeof Devices>): Item[] {
  const found = new Map<string, { device: Device; parents: Set<string> }>();
  function visit(device: Device, parent?: string): void {
    const parents = found.get(device.name)?.parents ?? new Set();
    if (parent) parents.add(parent);
    found.set(device.name, { device, parents });
    for (const child of device.children ?? []) visit(child, device.name);
  }
  for (const device of blockdevices) if (device.size) visit(device);
  return [...found.values()].map(({ device, parents }) =>
    toItem(device, parents)
  );
}

export const DeviceCategory = category({
  load: async (system) =>
    toItems(
      await reportOf(system, {
        name: "devices",
        tool: "lsblk",
        schema: Devices,
      }),
    ),
  everySeconds: 5,
  associations: {
    DeviceCategory: { parentLists: PARTS },
    MountCategory: { childNames: "device" },
  },
});
