import { action, Problem, z } from "@tickbird/sdk";

const Word = z.string().nullish().transform((text) => text?.trim() ?? "");

const Listing = z.object({
  blockdevices: z.array(z.object({
    name: z.string(),
    // Older releases of lsblk print "1" where later ones print true.
    rm: z.union([z.boolean(), z.stringbool()]),
    type: Word,
    vendor: Word,
    model: Word,
    rev: Word,
    size: Word,
  })).default([]),
});

/** The removable disks in what `lsblk --json`, which reads sysfs, has printed. */
export function removableDisks(json: string): Record<string, string> {
  const disks = Listing.parse(JSON.parse(json || "{}")).blockdevices.filter((
    { rm, type },
  ) => rm && type === "disk");
  return Object.fromEntries(disks.map(({ name, vendor, model, rev, size }) => [
    name,
    `<${[vendor, model, rev].filter(Boolean).join(" ")}> ${size}`,
  ]));
}

export const listDisks = action({
  summary: "Lists removable disks. Limited access sees none.",
  input: z.object({}),
  async handle(_, { query, user }) {
    // PC-BSD's client asks for everyone, and would list an error's fields as disks.
    if (!user.isAdministrator) return {};
    const { exitCode, stdout, stderr } = await query("listDisks");
    if (exitCode !== 0 && stderr) {
      throw new Problem("unavailable", stderr.trim());
    }
    return removableDisks(stdout);
  },
});
