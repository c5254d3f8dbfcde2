import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Audit } from "../database/audit.ts";
import type { Watchers } from "../files/watchers.ts";
import { log } from "../os/log.ts";
import { Lifetimes } from "./lifetimes.ts";
import { MACHINE, type Target } from "./target.ts";
import { keyOf } from "../identities/name_service.ts";

interface Options {
  readonly database: DatabaseSync;
  readonly audit: Audit;
  readonly target: Target;
  readonly watchers: Watchers;
  readonly held: AsyncDisposableStack;
}

/** Follows the accounts of the `people` who sign in, and those that plans name, which under `--root` are others. */
export function followAccounts(
  { database, audit, target, watchers, held }: Options,
): { people: Lifetimes; lifetimes: Lifetimes } {
  const people = new Lifetimes({
    database,
    target: MACHINE,
    onUserGone: (name) => audit.disown(name),
  });
  const lifetimes = target.sharesAccounts
    ? people
    : new Lifetimes({ database, target });
  const all = new Set([people, lifetimes]);
  const stopping = new AbortController();
  for (const one of all) {
    held.use(one);
    for (const path of one.files) {
      held.use(watchers.watch(path, () => one.review()));
    }
    one.review();
  }

  /** The owners of runs that an older release logged have no lifetime yet. */
  async function catchUp(): Promise<void> {
    for (const one of all) await one.reviewHomes(stopping.signal);
    const owners = audit.owners().filter((name) =>
      name && !people.knows(keyOf("user", name))
    );
    const identify = people.identifier();
    for (const name of owners) {
      if (!await identify("user", name)) people.doubt(name);
    }
    await people.keep(owners.map((name) => keyOf("user", name)));
  }
  const complain = (error: unknown): void =>
    log(`cannot review the accounts: ${Problem.from(error).message}`);
  const underWay = new Set([catchUp().catch(complain)]);

  /** A refused sign-in may be the first that is heard of an account. */
  async function follow(name: string): Promise<void> {
    if (!await people.identifier()("user", name)) people.doubt(name);
    await people.keep([keyOf("user", name)]);
  }
  audit.events.onOwner = (name) => {
    if (stopping.signal.aborted || people.knows(keyOf("user", name))) return;
    const followed = follow(name).catch(complain);
    underWay.add(followed);
    void followed.then(() => underWay.delete(followed));
  };
  held.defer(async () => {
    stopping.abort();
    await Promise.all(underWay);
  });
  return { people, lifetimes };
}
