import { category, type System, z } from "@tickbird/sdk";

export const GRANTS = "GrantCategory";

export const Grant = z.object({
  kind: z.enum(["user", "group"]),
  grantee: z.string(),
  privilege: z.string(),
  item: z.string().optional().transform((item) => item || undefined),
  expires: z.string().nullish().transform((expires) => expires ?? undefined),
});
export type Grant = z.infer<typeof Grant>;

export function selectorOf({ kind, grantee, privilege, item }: Grant): string {
  return [kind, grantee, privilege, ...item ? [item] : []].join(":");
}

const Privilege = z.object({
  name: z.string(),
  /** What it lets its holder do. */
  description: z.string(),
  /** What a grant of it can be limited to. */
  items: z.enum(["user", "group", "new", "other", "none"]),
  /** The ways in which it leads to root. One with `items` is open only without a limit, or for those. */
  escalations: z.array(
    z.object({ way: z.string(), items: z.array(z.string()).optional() }),
  ),
});
export type Privilege = z.infer<typeof Privilege>;

/** Those that can be delegated, by name. */
export async function privileges(
  { query }: System,
): Promise<Map<string, Privilege>> {
  const list = z.array(Privilege).parse(
    JSON.parse((await query("listPrivileges")).stdout),
  );
  return new Map(list.map((privilege) => [privilege.name, privilege]));
}

export const GrantCategory = category({
  watch: ["tickbird:grants"],
  async load(system) {
    const known = await privileges(system);
    const grants = z.array(Grant).parse(
      JSON.parse((await system.query("listGrants")).stdout),
    );
    return grants.map((grant) => ({
      selector: selectorOf(grant),
      attrs: {
        ...grant,
        name: `${grant.grantee}: ${grant.privilege.split(".").at(-1)}${
          grant.item ? ` (${grant.item})` : ""
        }`,
        user: grant.kind === "user" ? grant.grantee : undefined,
        description: known.get(grant.privilege)?.description,
      },
    }));
  },
});
