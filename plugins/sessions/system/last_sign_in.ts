// No one record has every sign-in. lastlog and wtmp miss SSH without a terminal, the journal forgets
// its past, and Debian 13 may have the journal alone. So all are asked, and the newest answer wins.
import { type Params, Problem, type System, z } from "@tickbird/sdk";
import type { Account } from "./account.ts";
import {
  namingInJournal,
  namingPattern,
  type SignIn,
  signInInJournal,
  signInInLast,
  signInInLastlog,
  signInPattern,
} from "./records.ts";

/** A terminal's entry that follows the journal's this closely is of the same sign-in. */
const SAME_SIGN_IN_MS = 30_000;

const OwnRecords = z.array(z.object({
  user: z.string(),
  uid: z.number(),
  time: z.string(),
  address: z.string(),
  via: z.string(),
}));

export interface LastSignIn {
  readonly signIn?: SignIn;
  /** Whether a record could not be searched, so that there may have been a later one. */
  readonly isIncomplete: boolean;
}

/** The newest of the sign-ins that came after a time. */
function newest(
  after: number,
  ...signIns: (SignIn | undefined)[]
): SignIn | undefined {
  return signIns.filter((one) => one !== undefined)
    .filter(({ time }) => time > after)
    .toSorted((a, b) => b.time - a.time)[0];
}

async function lastInTickbird(
  { query }: System,
  { name, uid }: Account,
): Promise<SignIn | undefined> {
  const record = OwnRecords.parse(
    JSON.parse((await query("listLastSignIns")).stdout),
  )
    .find((record) => record.user === name && record.uid === uid);
  if (!record) return undefined;
  const { time, address, via } = record;
  return { time: Date.parse(time), service: "tickbird", address, via };
}

export async function lastSignInOf(
  system: System,
  account: Account,
): Promise<LastSignIn> {
  const { name, home, isLocal } = account;
  let isIncomplete = false;
  const ask = (query: string, params: Params): Promise<string> =>
    system.query(query, params).then(({ stdout }) => stdout, (error) => {
      isIncomplete ||= Problem.from(error).lacks !== "program";
      return "";
    });
  const [own, lastlog, lastlog2, last, namings, birth] = await Promise.all([
    lastInTickbird(system, account),
    ask("lastlog", { name }),
    ask("lastlog2", { name }),
    ask("last", { name }),
    ask("findNaming", { pattern: namingPattern(name) }),
    // A directory user's home is often made only once they have signed in.
    isLocal && home.startsWith("/") ? ask("birthOfHome", { home }) : "",
  ]);

  // What is older than the account is a namesake's. The journal knows its age best, and then its home.
  const naming = namingInJournal(namings, name);
  const homeMade = Number(birth) * 1000 || 0;
  const isDated = !!naming && naming.event !== "freed";
  const named = isDated ? naming.time : Math.max(naming?.time ?? 0, homeMade);
  // lastlog goes by uid. So it follows a rename, and useradd empties the entry of a new account.
  const byUid = signInInLastlog(lastlog);
  // So where the account's age is a guess, it is believed over the records that go by name.
  const trustsNames = isDated || lastlog === "";
  const onTerminal = newest(
    0,
    newest(naming?.event === "renamed" ? homeMade : named, byUid),
    trustsNames
      ? newest(named, signInInLastlog(lastlog2), signInInLast(last, name))
      : undefined,
  );
  const inTickbird = newest(naming?.time ?? 0, own);

  // The journal can be long, so it is searched only as far back as could change the answer.
  const since = Math.max(
    named,
    inTickbird?.time ?? 0,
    (onTerminal?.time ?? 0) - SAME_SIGN_IN_MS,
  );
  const found = await ask("findSignIn", {
    pattern: signInPattern(name),
    since: Math.floor(since / 1000),
  });
  const inJournal = newest(since, signInInJournal(found));
  return {
    signIn: newest(0, inJournal ?? onTerminal, inTickbird),
    isIncomplete,
  };
}
