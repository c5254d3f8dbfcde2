// Who can sign in under some settings, and so who would lose that through a change.
import { type Item, readSequence, type UserContext } from "@tickbird/sdk";
import { deciding, isGeneral } from "../system/directives.ts";
import { type Account, fits, holdsFor } from "../system/patterns.ts";
import { type Server, valueOf, type Values } from "../system/server.ts";
import type { Change } from "./changes.ts";

export const USERS = "tickbird.accounts.category.UserAccountCategory";
const KEYS = "tickbird.accounts.category.SshKeysCategory";
/** Reading one person's keys starts several processes, so only so many people's are read. */
const MAX_KEY_LOOK_UPS = 40;
const LOOK_UPS_AT_ONCE = 4;

interface Person extends Account {
  readonly isRoot: boolean;
  readonly hasPassword: boolean;
}
/** A `command` key is tied to one command. */
type Key = "none" | "plain" | "command";
type Setting = (key: string) => readonly string[];
type Reach = "anywhere" | "someHosts" | "nowhere";
type Fate = "keeps" | "loses" | "unsure" | "someHosts" | "neverHad";

/** The person who asks comes first, then the administrators. */
async function peopleOf({ categories, user }: UserContext): Promise<Person[]> {
  const listed = await categories.list(USERS);
  const own = await categories.findItem(USERS, user.name);
  const rank = ({ attrs }: Item): number =>
    attrs.role === "administrator" ? 0 : attrs.kind === "person" ? 1 : 2;
  const others = listed.filter(({ selector }) => selector !== user.name)
    .sort((a, b) => rank(a) - rank(b));
  return [...own ? [own] : [], ...others].flatMap((item) => {
    const { state, shell, uid, hasPassword = true, passwordLocked } =
      item.attrs;
    const isBarred = state === "locked" || state === "expired";
    // An account without a shell may still have SFTP, if someone gave it a password.
    const isUnused = /\/(nologin|false|sync)$/.test(`${shell}`) &&
      !hasPassword && rank(item) === 2;
    return isBarred || isUnused ? [] : {
      name: item.selector,
      groups: readSequence(item, { count: "groupCount", prefix: "group" }).map(
        String,
      ),
      isRoot: uid === 0,
      hasPassword: !!hasPassword && !passwordLocked,
    };
  });
}

/** Undefined if it cannot be told, as when a program supplies the keys. */
async function keyOf(
  { categories }: UserContext,
  { name }: Person,
): Promise<Key | undefined> {
  const item = await categories.findItem(KEYS, name);
  if (!item) return undefined;
  const { attrs } = item;
  const options = readSequence(item, { count: "keyCount", prefix: "options" })
    .filter((_, index) => !attrs[`fault${index}`]);
  if (options.some((text) => /(^|,)command=/i.test(`${text}`))) {
    return "command";
  }
  if (options.length > 0) return "plain";
  return attrs.unreadable || attrs.command ? undefined : "none";
}

function settingFor(
  person: Person,
  { server: { directives }, values }: { server: Server; values: Values },
): Setting {
  const exceptions = directives.filter((one) =>
    !isGeneral(one) && holdsFor(one, person)
  );
  return (key) => {
    const lines = deciding(exceptions, key, () => true);
    return lines.length > 0 ? valueOf(lines) : values.get(key) ?? [];
  };
}

/** From where the four lists let a person in. */
function reachOf({ name, groups }: Person, setting: Setting): Reach {
  const hostsIn = (key: string): string[] =>
    setting(key).flatMap((entry) => {
      const [, user = entry, hosts = "*"] = /^(.*)@([^@]*)$/.exec(entry) ?? [];
      return fits(user, name) ? hosts : [];
    });
  const hasGroupIn = (key: string): boolean =>
    setting(key).some((pattern) =>
      groups.some((group) => fits(pattern, group))
    );
  const denied = hostsIn("denyusers");
  const allowed = setting("allowusers").length > 0
    ? hostsIn("allowusers")
    : ["*"];
  const isGroupBarred = hasGroupIn("denygroups") ||
    (setting("allowgroups").length > 0 && !hasGroupIn("allowgroups"));
  if (isGroupBarred || denied.includes("*") || allowed.length === 0) {
    return "nowhere";
  }
  return allowed.includes("*") && denied.length === 0
    ? "anywhere"
    : "someHosts";
}

function getsIn(
  person: Person,
  { setting, key }: { setting: Setting; key: Key },
): boolean {
  const isOn = (name: string): boolean => setting(name)[0] === "yes";
  const root = person.isRoot ? setting("permitrootlogin")[0] : "yes";
  const password = person.hasPassword && root === "yes";
  const keyCounts = root === "forced-commands-only"
    ? key === "command"
    : key !== "none" && root !== "no";
  const works: Readonly<Record<string, boolean>> = {
    publickey: keyCounts && isOn("pubkeyauthentication"),
    password: password && isOn("passwordauthentication"),
    "keyboard-interactive": password && isOn("kbdinteractiveauthentication") &&
      isOn("usepam"),
  };
  const required = setting("authenticationmethods").join(" ");
  const ways = required === "any" ? Object.keys(works) : required.split(" ");
  return reachOf(person, setting) !== "nowhere" &&
    ways.some((way) =>
      way.split(",").every((method) => works[method.replace(/:.*/, "")])
    );
}

/** The names of the accounts, by what the changes would do to them. */
export async function fatesOf(
  context: UserContext,
  { server, changes }: { server: Server; changes: readonly Change[] },
): Promise<Partial<Record<Fate, string[]>>> {
  const changed = new Map([
    ...server.values,
    ...changes.map(({ key, words }) => [key, words] as const),
  ]);
  const trustsAuthority =
    (server.values.get("trustedusercakeys")?.[0] ?? "none") !== "none";
  let lookUps = 0;

  async function fateOf(person: Person): Promise<Fate> {
    const before = settingFor(person, { server, values: server.values });
    const after = settingFor(person, { server, values: changed });
    const fateWith = (key: Key): Fate => {
      const had = getsIn(person, { setting: before, key });
      if (!getsIn(person, { setting: after, key })) {
        return had ? "loses" : "neverHad";
      }
      const isNarrowed = reachOf(person, before) === "anywhere" &&
        reachOf(person, after) === "someHosts";
      return had && isNarrowed ? "someHosts" : "keeps";
    };
    const possible = new Set(
      (["none", "plain", "command"] as const).map(fateWith),
    );
    if (possible.size === 1) return fateWith("none");
    const key = lookUps++ < MAX_KEY_LOOK_UPS
      ? await keyOf(context, person)
      : undefined;
    if (key && !(key === "none" && trustsAuthority)) return fateWith(key);
    if (fateWith("command") === "loses") return "loses";
    return possible.has("loses") ? "unsure" : "keeps";
  }

  const people = await peopleOf(context);
  const fates: Partial<Record<Fate, string[]>> = {};
  for (let start = 0; start < people.length; start += LOOK_UPS_AT_ONCE) {
    const some = people.slice(start, start + LOOK_UPS_AT_ONCE);
    const judged = await Promise.all(
      some.map(async (person) => [await fateOf(person), person.name] as const),
    );
    for (const [fate, name] of judged) (fates[fate] ??= []).push(name);
  }
  return fates;
}
