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
  kname: z.string(),
  pkname: Text,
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
});
export const Devices = z.object({ blockdevices: z.array(Device).default([]) });

/** A device that spans others, as an array does, is listed once for each of them. */
export function toItems({ blockdevices }: z.output<typeof Devices>): Item[] {
  const rows = blockdevices.filter(({ size }) => size);
  const nameOf = new Map(rows.map(({ kname, name }) => [kname, name]));
  const partsOf = Map.groupBy(rows, ({ pkname }) => pkname);
  const byName = Map.groupBy(rows, ({ name }) => name);
  return [...new Map(rows.map((row) => [row.name, row])).values()].map(
    (row) => {
      const { name, fsused: used, fsavail: available, mountpoint } = row;
      const parents = new Set(
        byName.get(name)?.flatMap(({ pkname = "" }) =>
          nameOf.get(pkname) ?? []
        ),
      );
      const parts = new Set(partsOf.get(row.kname)?.map(({ name }) => name));
      return {
        selector: name,
        attrs: {
          name,
          path: row.path,
          type: row.type,
          size: row.size,
          content: row.fstype,
          label: row.label,
          uuid: row.uuid,
          model: row.model,
          removable: row.rm,
          readOnly: row.ro,
          // Swap in use is shown as "[SWAP]".
          mount: mountpoint?.startsWith("/") ? mountpoint : undefined,
          used,
          percent: used === undefined
            ? undefined
            : percentOf(used, available ?? 0),
          ...writeSequence(PARENTS, [...parents]),
          ...writeSequence(PARTS, [...parts]),
        },
      };
    },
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
