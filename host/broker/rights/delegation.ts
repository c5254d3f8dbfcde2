// What can be delegated, and the making and ending of grants.
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { privilegeOf } from "../../wire/rights.ts";
import type { Grant, Grants } from "./grants.ts";
import { LocalAccounts } from "./local_accounts.ts";
import { type AccountKind, idOf } from "./name_service.ts";
import type { Plugins } from "../plugins/plugins.ts";

interface Dependencies {
  readonly grants: Grants;
  readonly plugins: Plugins;
  readonly root?: string;
}

interface Privilege {
  readonly name: string;
  readonly description: string;
  /** What a grant can be limited to: existing accounts, names for new ones, other Items or nothing. */
  readonly items: AccountKind | "new" | "other" | "none";
}

function itemsOf(
  commands: readonly Command[],
  root: string | undefined,
): Privilege["items"] {
  const kinds = new Set(commands.flatMap(({ item, params }) => {
    const param = params[item ?? ""];
    if (!param) return [];
    // The name service cannot see into another tree.
    if (
      (param.type !== "user" && param.type !== "group") || root !== undefined
    ) return ["other" as const];
    return [param.new ? "new" as const : param.type];
  }));
  const [kind = "none"] = kinds;
  return kinds.size > 1 ? "other" : kind;
}

/** A delegate can never run a command that needs a value which only administrators may set. */
function isUsable({ params }: Command): boolean {
  return Object.values(params).every(({ adminOnly, optional }) =>
    optional || !adminOnly
  );
}

export function delegablePrivileges(
  { plugins, root }: Dependencies,
): Privilege[] {
  return plugins.all.flatMap(({ manifest: { name: plugin, permissions } }) => {
    const delegable = Object.entries(permissions.commands).filter((
      [, { allow }],
    ) => allow === "delegates");
    return [...Map.groupBy(delegable, (entry) => privilegeOf(...entry))].map(
      ([privilege, entries]) => {
        const commands = entries.map(([, command]) => command);
        return {
          name: `${plugin}.${privilege}`,
          description: commands.filter(isUsable).map(({ description }) =>
            description
          ).filter(
            Boolean,
          ).join("; "),
          items: itemsOf(commands, root),
        };
      },
    );
  });
}

function toGrant(
  [kind, grantee = "", privilege = "", item = ""]: readonly string[],
): Omit<Grant, "id"> {
  return {
    kind: kind === "group" ? "group" : "user",
    grantee,
    privilege,
    item,
  };
}

async function requireId(kind: AccountKind, name: string): Promise<number> {
  const id = await idOf(kind, name);
  if (id !== undefined) return id;
  throw new Problem("notFound", `There is no ${kind} ${name}`);
}

export async function grant(
  args: readonly string[],
  dependencies: Dependencies,
): Promise<void> {
  const wanted = toGrant(args);
  const { kind, grantee, privilege, item } = wanted;
  const { items } =
    delegablePrivileges(dependencies).find(({ name }) => name === privilege) ??
      {};
  if (!items) throw new Problem("invalid", `${privilege} cannot be delegated`);
  const itemKind = item && (items === "user" || items === "group")
    ? items
    : undefined;
  const local = new LocalAccounts();
  dependencies.grants.add({
    ...wanted,
    id: await requireId(kind, grantee),
    itemKind,
    itemId: itemKind && await requireId(itemKind, item),
    isLocal: Number(local.has(kind, grantee)),
    itemIsLocal: itemKind && Number(local.has(itemKind, item)),
  });
}

export function revoke(
  args: readonly string[],
  { grants }: Dependencies,
): void {
  if (!grants.remove(toGrant(args))) {
    throw new Problem("notFound", "There is no such grant");
  }
}
