// What can be delegated, and the making and ending of grants.
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import type { Command, Param } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  privilegeOf,
  queryPrivileges,
  type Rights,
} from "../../shared/messages/rights.ts";
import type { Escalation } from "../../shared/messages/statement.ts";
import { expiryOf, splitExpiry } from "./expiry.ts";
import type { Grant, Grants } from "./grants.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { type AccountKind, idOf } from "../identities/name_service.ts";
import type { StatementsFor } from "../plugin_store/listing.ts";
import type { Plugins } from "../plugin_store/plugins.ts";
import type { Target } from "../target/target.ts";
import { typeOf } from "../invocations/param_types.ts";

interface Dependencies {
  readonly grants: Grants;
  readonly plugins: Plugins;
  readonly target: Target;
  readonly statementsFor: StatementsFor;
}

interface Privilege {
  readonly name: string;
  readonly description: string;
  /** What a grant can be limited to: existing accounts, names for new ones, other Items or nothing. */
  readonly items: AccountKind | "new" | "other" | "none";
}

/** The parameters by which a privilege's commands name the Item that they act on. */
function itemParamsOf(commands: readonly Command[]): Param[] {
  return commands.flatMap(({ item, params }) => params[item ?? ""] ?? []);
}

function itemsOf(
  commands: readonly Command[],
  target: Target,
): Privilege["items"] {
  const kinds = new Set(
    itemParamsOf(commands).map((param) => {
      const { account } = typeOf(param);
      if (!account || !target.sharesAccounts) return "other";
      return "new" in param && param.new ? "new" : account;
    }),
  );
  const [kind = "none"] = kinds;
  return kinds.size > 1 ? "other" : kind;
}

/**
 * Spells out each value that a grant covers, so that whoever checks a person's rights need only
 * compare names.
 */
export function withCoveredItems(
  grants: Rights["grants"],
  plugins: Plugins,
): Rights["grants"] {
  return grants.flatMap(({ privilege, item }) => {
    if (item === undefined) return [{ privilege }];
    const commands = plugins.all.flatMap(({ manifest }) =>
      Object.entries(manifest.permissions.commands)
        .filter((entry) =>
          `${manifest.name}.${privilegeOf(...entry)}` === privilege
        )
        .map(([, command]) => command)
    );
    const covered = itemParamsOf(commands).flatMap((param) =>
      typeOf(param).covers?.(item) ?? []
    );
    return [...new Set([item, ...covered])].map((item) => ({
      privilege,
      item,
    }));
  });
}

/** A delegate can never run a command that needs a value which only administrators may set. */
function isUsable({ params }: Command): boolean {
  return Object.values(params).every(({ adminOnly, optional }) =>
    optional || !adminOnly
  );
}

function privilegesOf(manifest: Manifest, target: Target): Privilege[] {
  const delegable = Map.groupBy(
    Object.entries(manifest.permissions.commands)
      .filter(([, { allow }]) => allow === "delegates"),
    (entry) => privilegeOf(...entry),
  );
  return [...delegable.keys(), ...queryPrivileges(manifest)].map((name) => {
    const commands = delegable.get(name)?.map(([, command]) => command);
    const programs = commands?.filter(isUsable) ??
      Object.values(manifest.permissions.queries)
        .filter(({ privilege }) => privilege === name);
    return {
      name: `${manifest.name}.${name}`,
      description: programs.flatMap(({ description }) => description || [])
        .join("; "),
      items: itemsOf(commands ?? [], target),
    };
  });
}

const knownEscalations = new WeakMap<Manifest, Escalation[]>();

/** What can be granted. The front works out, once for each manifest, which grants lead to root. */
export async function delegablePrivileges(
  { plugins, target, statementsFor }: Dependencies,
): Promise<(Privilege & { escalations: Escalation[] })[]> {
  const lists = await Array.fromAsync(plugins.all, async ({ manifest }) => {
    const all = knownEscalations.get(manifest) ??
      (await statementsFor({ approved: { manifest } }))
        .flatMap(({ escalation }) => escalation ?? []);
    knownEscalations.set(manifest, all);
    return privilegesOf(manifest, target).map((entry) => ({
      ...entry,
      escalations: all.filter(({ privilege }) => privilege === entry.name),
    }));
  });
  return lists.flat();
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

/** Takes `[--expires WHEN] KIND GRANTEE PRIVILEGE [ITEM]`. */
export async function grant(
  args: readonly string[],
  dependencies: Dependencies,
): Promise<void> {
  const { when, rest } = splitExpiry(args);
  const wanted = toGrant(rest);
  const { kind, grantee, privilege, item } = wanted;
  const { items } = dependencies.plugins.all
    .flatMap(({ manifest }) => privilegesOf(manifest, dependencies.target))
    .find(({ name }) => name === privilege) ?? {};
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
    expires: expiryOf(when),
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
