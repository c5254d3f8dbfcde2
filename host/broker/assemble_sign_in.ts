import type { DatabaseSync } from "node:sqlite";
import type { Rights } from "../shared/messages/rights.ts";
import type { Stage } from "./confinement/stage.ts";
import type { Audit } from "./database/audit.ts";
import { FACTORS, Factors } from "./factors/factors.ts";
import { passkeyChecker } from "./factors/passkey_checker.ts";
import type { Watchers } from "./files/watchers.ts";
import type { Identities, Identity } from "./identities/identities.ts";
import { Enrolment } from "./sessions/enrolment.ts";
import type { Keys } from "./sessions/keys.ts";
import { LastSignIns } from "./sessions/last_sign_ins.ts";
import { Sessions } from "./sessions/sessions.ts";
import { SignIn } from "./sessions/sign_in.ts";
import type { BrokerSettings } from "./settings.ts";
import { AccountRecords } from "./target/account_records.ts";
import type { Lifetimes } from "./target/lifetimes.ts";
import { log } from "./os/log.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { IDENTITY_FILES } from "./identities/identity_files.ts";

interface Materials {
  readonly database: DatabaseSync;
  readonly people: Lifetimes;
  readonly identities: Identities;
  readonly keys: Keys;
  readonly audit: Audit;
  readonly stage: Stage;
  readonly starter: string;
  readonly settings: BrokerSettings;
  readonly watchers: Watchers;
  readonly grantsOf: (identity: Identity) => Promise<Rights["grants"]>;
  /** Called when a session has ended, or has other rights than before. */
  readonly onChange: () => void;
}

/** Makes and connects the parts that sign people in. What must be ended goes into `held`. */
export function assembleSignIn(
  materials: Materials,
  held: AsyncDisposableStack,
): {
  sessions: Sessions;
  signIn: SignIn;
  enrolment: Enrolment;
  lastSignIns: LastSignIns;
} {
  const { people, stage, settings, watchers } = materials;
  const sessions = held.use(
    new Sessions({
      ...materials,
      lifetimeHours: settings.sessionHours,
      onListChange: () => watchers.announce("tickbird:sessions"),
      onSeen: ({ name, uid }) => people.sawUser(name, uid),
    }),
  );
  const lastSignIns = new LastSignIns(
    new AccountRecords("lastSignIn", materials),
    () => watchers.announce("tickbird:lastSignIns"),
  );
  const checkPasskey = passkeyChecker(stage);
  const factors = new Factors({
    records: new AccountRecords(FACTORS, materials),
    requiredOf: settings.secondFactor,
    checkPasskey,
  });
  const review = (): void =>
    void factors.records.review().catch((error) =>
      log(`cannot review the second factors: ${Problem.from(error).message}`)
    );
  for (const path of IDENTITY_FILES) held.use(watchers.watch(path, review));
  review();
  const parts = { ...materials, sessions, factors, lastSignIns, checkPasskey };
  return {
    sessions,
    lastSignIns,
    signIn: held.use(new SignIn({ ...parts, pamHelper: stage.pamHelper })),
    enrolment: new Enrolment(parts),
  };
}
