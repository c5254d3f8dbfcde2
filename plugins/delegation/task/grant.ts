import {
  oncePerRequest,
  Problem,
  task,
  type TaskContext,
  ui,
  z,
} from "@tickbird/sdk";
import {
  Grant,
  GRANTS,
  type Privilege,
  privileges,
  selectorOf,
} from "../category/grant.ts";
import { checkExpiry, Expiry, momentOf } from "./expiry.ts";

const Data = z.object({
  privilege: z.string().min(1),
  kind: z.enum(["user", "group"]).default("user"),
  grantee: z.string().regex(/^[^-+\s:,/\p{Cc}][^:,/\p{Cc}]*$/u),
  items: z.array(z.string().regex(/^[^-\p{Cc}]\P{Cc}*$/u)).max(1000).default(
    [],
  ),
  expires: Expiry,
});

function grantsOf(
  { items, expires, ...grant }: z.output<typeof Data>,
): Grant[] {
  return (items.length > 0 ? [...new Set(items)] : [undefined]).map((item) => ({
    ...grant,
    item,
    expires,
  }));
}

/** The parameters that name a grant, to which its expiry does not belong. */
const named = ({ expires: _, ...grant }: Grant): Omit<Grant, "expires"> =>
  grant;

type Context = TaskContext<z.output<typeof Data>>;

const NAMED_COMMANDS = 3;

const delegable = oncePerRequest((context: Context) => privileges(context));

async function chosen(context: Context): Promise<Privilege | undefined> {
  return (await delegable(context)).get(context.data.privilege ?? "");
}

const heldGrants = oncePerRequest(async ({ categories }: Context) =>
  new Map(
    (await categories.list(GRANTS)).map((
      { selector, attrs },
    ) => [selector, Grant.parse(attrs)]),
  )
);

/** Says so if a grant that is to expire would be made to last. */
async function liftedExpiry(context: Context): Promise<string | undefined> {
  const data = Data.safeParse(context.data).data;
  if (!data || data.expires) return undefined;
  const held = await heldGrants(context);
  return grantsOf(data).some((grant) => held.get(selectorOf(grant))?.expires)
    ? context.resources.getString("Warning.lifted")
    : undefined;
}

async function checkAccount(
  { query, resources }: Context,
  kind: "user" | "group",
  name: string,
): Promise<string | undefined> {
  const database = kind === "group" ? "group" : "passwd";
  const found = !name.includes(":") &&
    (await query("lookUp", { database, name })).stdout.startsWith(`${name}:`);
  return found ? undefined : resources.format(`Error.no.${kind}`, name);
}

/** Only users and groups can be looked up from here. */
async function uncheckedItems(context: Context): Promise<string | undefined> {
  const { data: { items = [] }, resources } = context;
  return items.length > 0 && (await chosen(context))?.items === "other"
    ? resources.format("Warning.unchecked", items.join(", "))
    : undefined;
}

/** Says so if this grant, with its limit, amounts to root. */
async function rootWarning(context: Context): Promise<string | undefined> {
  const { data: { items = [] }, resources } = context;
  const open =
    (await chosen(context))?.escalations.filter((escalation) =>
      !escalation.items || items.length === 0 ||
      escalation.items.some((item) => items.includes(item))
    ) ?? [];
  if (open.length === 0) return undefined;
  const limitHelps = items.length === 0 && open.every(({ items }) => items);
  return [
    "Warning.root",
    ...new Set(open.map(({ way }) => `Warning.root.${way}`)),
    ...limitHelps ? ["Warning.limit"] : [],
  ].map((key) => resources.getString(key)).join(" ");
}

function labelOf({ name, description }: Privilege): string {
  if (!description) return name;
  const parts = description.split("; ");
  const more = parts.length > NAMED_COMMANDS ? "…" : "";
  return `${name.split(".").at(-2)}: ${
    parts.slice(0, NAMED_COMMANDS).join("; ")
  }${more}`;
}

export const GrantPrivilegeTask = task({
  data: Data,
  verifiers: {
    async privilege(context) {
      const { data: { privilege }, resources } = context;
      const known = !privilege || (await delegable(context)).has(privilege);
      return known
        ? undefined
        : resources.format("Error.noPrivilege", privilege);
    },
    grantee(context) {
      const { kind = "user", grantee } = context.data;
      return grantee ? checkAccount(context, kind, grantee) : undefined;
    },
    async items(context) {
      const { data: { items = [] }, resources } = context;
      const kind = items.length > 0 && (await chosen(context))?.items;
      if (kind === "none") return resources.getString("Error.noItems");
      if (kind !== "user" && kind !== "group") return;
      for (const name of items) {
        const reason = await checkAccount(context, kind, name);
        if (reason) return reason;
      }
    },
    expires: (context) => checkExpiry(context, context.data.expires),
  },
  async form(context) {
    const known = await delegable(context);
    const privilege = known.get(context.data.privilege ?? "");
    const choices = [...known.values()].map((entry) => ({
      value: entry.name,
      label: labelOf(entry),
    }));
    const warning = await uncheckedItems(context);
    const lifted = await liftedExpiry(context);
    const danger = await rootWarning(context);
    return [
      { field: "privilege", choices },
      ...privilege?.description
        ? [{ show: `${privilege.description} (${privilege.name})` }]
        : [],
      ...danger ? [{ show: ui.text(danger, { tone: "danger" }) }] : [],
      "kind",
      "grantee",
      "items",
      ...warning ? [{ show: ui.text(warning, { tone: "warning" }) }] : [],
      "expires",
      ...lifted ? [{ show: ui.text(lifted, { tone: "warning" }) }] : [],
    ];
  },
  async ok(context) {
    const { data, resources, runPriv } = context;
    const held = await heldGrants(context);
    const expires = await momentOf(context, data.expires);
    const steps = grantsOf(data).flatMap((grant) => {
      const before = held.get(selectorOf(grant));
      if (before && before.expires === expires) return [];
      // Undoing must not take away a grant that was there before, but give it its old expiry.
      const undo = before
        ? runPriv("grant", before)
        : runPriv("revoke", named(grant));
      return [runPriv("grant", grant, { undo })];
    });
    if (steps.length > 0) return steps;
    throw new Problem("conflict", resources.getString("Error.granted"));
  },
  async result(context) {
    const selectors = grantsOf(context.data).map(selectorOf);
    const held = await heldGrants(context);
    const notes = [rootWarning, uncheckedItems, liftedExpiry].map((note) =>
      note(context)
    );
    return {
      category: GRANTS,
      selectors,
      // An undo waits for the opposite event, which never comes for a grant that was there before.
      event: selectors.some((selector) => held.has(selector))
        ? undefined
        : "added",
      note: (await Promise.all(notes)).filter(Boolean).join(" ") || undefined,
    };
  },
});

export const RevokeGrantTask = task({
  data: z.object({}),
  ok: ({ operands, runPriv }) =>
    operands.map(({ attrs }) => Grant.parse(attrs))
      .map((grant) =>
        runPriv("revoke", named(grant), { undo: runPriv("grant", grant) })
      ),
  result: ({ operands }) => ({
    category: GRANTS,
    selectors: operands.map((item) => item.selector),
    event: "removed",
  }),
});
