import { category, type System, z } from "@tickbird/sdk";

export const GRANTS = "GrantCategory";

export const Grant = z.object({
  kind: z.enum(["user", "group"]),
  grantee: z.string(),
  privilege: z.string(),
  item: z.string().optional().transform((item) => item || undefined),
});
export type Grant = z.infer<typeof Grant>;

export function selectorOf({ kind, grantee, privilege, item }: Grant): string {
  return [kind, grantee, privilege, ...item ? [item] : []].join(":");
}

/** What each privilege that can be delegated lets its holder do. */
export async function privileges(
  { query }: System,
): Promise<Map<string, string>> {
  const list = z.array(z.object({ name: z.string(), description: z.string() }))
    .parse(JSON.parse((await query("listPrivileges")).stdout));
  return new Map(list.map(({ name, description }) => [name, description]));
}

export const GrantCategory = category({
  watch: ["tickbird:grants"],
  async load(system) {
    const descriptions = await privileges(system);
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
        description: descriptions.get(grant.privilege),
      },
    }));
  },
});
