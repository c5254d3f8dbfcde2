import { Problem } from "../../../plugins/sdk/problem.ts";
import { log } from "../os/log.ts";
import type { AccountRecords } from "../target/account_records.ts";
import type { Entrant } from "./entrant.ts";

/** A script may sign in for every request, and each record costs a write to the disk. */
const SAME_WITHIN_MS = 60_000;

export interface LastSignIn {
  readonly uid: number;
  readonly time: string;
  readonly address: string;
  readonly via: Entrant["via"];
}

/** When each account last signed in to Tickbird. It outlasts the audit log's retention. */
export class LastSignIns {
  readonly #records: AccountRecords<LastSignIn>;
  readonly #onChange: () => void;

  constructor(records: AccountRecords<LastSignIn>, onChange: () => void) {
    this.#records = records;
    this.#onChange = onChange;
  }

  async all(): Promise<(LastSignIn & { user: string })[]> {
    return [...await this.#records.all()].map(([user, entry]) => ({
      user,
      ...entry,
    }));
  }

  /** Never fails, since a full disk must not keep anyone out. */
  async note({ name, identity, via }: Entrant, address: string): Promise<void> {
    if (!identity) return;
    try {
      const last = await this.#records.get(name);
      const isRepeat = last?.via === via && last.address === address &&
        Math.abs(Date.now() - Date.parse(last.time)) < SAME_WITHIN_MS;
      if (isRepeat) return;
      await this.#records.update(
        name,
        () => ({
          uid: identity.uid,
          time: new Date().toISOString(),
          address,
          via,
        }),
      );
      this.#onChange();
    } catch (error) {
      log(`cannot note the sign-in of ${name}: ${Problem.from(error).message}`);
    }
  }
}
