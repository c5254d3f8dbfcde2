import { versionOf } from "../files/watchers.ts";
import { lookUp } from "./name_service.ts";

/** A directory, or a unit's DynamicUser, can give a uid another name without any file's changing. */
const KEPT_MS = 10 * 60_000;

/** Names for uids. They are remembered, since each look-up starts a program. */
export class UserNames {
  #names = new Map<number, string | undefined>();
  #version = "";
  #since = 0;

  /** A uid without an account maps to undefined. */
  async of(
    uids: Iterable<number>,
  ): Promise<ReadonlyMap<number, string | undefined>> {
    const [version, now] = [versionOf("/etc/passwd"), performance.now()];
    if (version !== this.#version || now - this.#since > KEPT_MS) {
      [this.#names, this.#version, this.#since] = [new Map(), version, now];
    }
    const names = this.#names;
    const unknown = [...new Set(uids)].filter((uid) => !names.has(uid));
    const entries = await lookUp("passwd", ...unknown.map(String));
    for (const uid of unknown) names.set(uid, undefined);
    for (const [name, , uid] of entries) names.set(Number(uid), name);
    return names;
  }
}
