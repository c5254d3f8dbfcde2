import { Problem, task, z } from "@tickbird/sdk";
import { Grant, GRANTS, privileges, selectorOf } from "../category/grant.ts";

const Data = z.object({
  privilege: z.string().min(1),
  kind: z.enum(["user", "group"]).default("user"),
  grantee: z.string().regex(/^[^-+\s:,/\p{Cc}][^:,/\p{Cc}]*$/u),
  items: z.array(z.string().regex(/^[^-\p{Cc}]\P{Cc}*$/u)).max(1000).default(
    [],
  ),
});

function grantsOf({ items, ...grant }: z.output<typeof Data>): Grant[] {
  return (items.length > 0 ? [...new Set(items)] : [undefined]).map((item) => ({
    ...grant,
    item,
  }));
}

export const GrantPrivilegeTask = task({
  data: Data,
  verifiers: {
    async privilege(context) {
      const { data: { privilege }, resources } = context;
      const known = !privilege || (await privileges(context)).has(privilege);
      return known
        ? undefined
        : resources.format("Error.noPrivilege", privilege);
    },
    async grantee({ data: { kind, grantee }, query, resources }) {
      if (!grantee) return;
      const { stdout } = await query("lookUp", {
        database: kind === "group" ? "group" : "passwd",
        name: grantee,
      });
      return stdout.startsWith(`${grantee}:`)
        ? undefined
        : resources.format(`Error.no.${kind}`, grantee);
    },
  },
  async form(context) {
    const known = await privileges(context);
    const description = known.get(context.data.privilege ?? "");
    const privilege = {
      field: "privilege",
      choices: [...known.keys()],
    } as const;
    return [
      privilege,
      ...description ? [{ show: description }] : [],
      "kind",
      "grantee",
      "items",
    ];
  },
  async ok({ data, categories, resources, runPriv }) {
    // Undoing must not take away a grant that was there before.
    const held = new Set(
      (await categories.list(GRANTS)).map(({ selector }) => selector),
    );
    const fresh = grantsOf(data).filter((grant) =>
      !held.has(selectorOf(grant))
    );
    if (fresh.length === 0) {
      throw new Problem("conflict", resources.getString("Error.granted"));
    }
    return fresh.map((grant) =>
      runPriv("grant", grant, { undo: runPriv("revoke", grant) })
    );
  },
  result: ({ data }) => ({
    category: GRANTS,
    selectors: grantsOf(data).map(selectorOf),
    event: "added",
  }),
});

export const RevokeGrantTask = task({
  data: z.object({}),
  ok: ({ operands, runPriv }) =>
    operands.map(({ attrs }) => Grant.parse(attrs))
      .map((grant) =>
        runPriv("revoke", grant, { undo: runPriv("grant", grant) })
      ),
  result: ({ operands }) => ({
    category: GRANTS,
    selectors: operands.map((item) => item.selector),
    event: "removed",
  }),
});
