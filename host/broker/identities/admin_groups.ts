import { versionOf } from "../files/watchers.ts";
import { LocalAccounts } from "./local_accounts.ts";
import { makesRoot, readRootRules, type RootRules } from "./sudoers.ts";

const USUAL_NAMES = ["sudo", "wheel", "admin"];
/** Distributions make these two as system groups. `admin` is too common a user's name to trust. */
const DISTRIBUTIONS_NAMES = ["sudo", "wheel"];
const FIRST_ORDINARY_GID = 1000;

/** The groups whose members are administrators. */
export class AdminGroups {
  /** The groups that may count. `current` says which of them do. */
  readonly candidates: readonly string[];
  readonly #isSet: boolean;
  readonly #prefix: string;
  #known?: { rules: RootRules; version: string; groups: readonly string[] };

  /** `setting` is what `--admin-group` names, and `prefix` the tree to judge in place of this machine. */
  constructor(setting: readonly string[] = [], prefix = "") {
    this.#isSet = setting.length > 0;
    this.#prefix = prefix;
    this.candidates = this.#isSet ? setting : USUAL_NAMES;
  }

  /**
   * Unless they are set, a usual name counts if sudo or doas lets that group do anything as root.
   * Where neither is set up, it counts if it is the system group that the distribution made.
   */
  current(): readonly string[] {
    return this.#isSet ? this.candidates : this.#read().groups;
  }

  rules(): RootRules {
    return this.#read().rules;
  }

  #read(): { rules: RootRules; groups: readonly string[] } {
    const versionFor = ({ paths }: RootRules): string =>
      [...paths, `${this.#prefix}/etc/group`].map(versionOf).join() +
      Deno.hostname();
    if (this.#known && this.#known.version === versionFor(this.#known.rules)) {
      return this.#known;
    }
    // The version is taken before the rules that are kept, so that a change in between is not missed.
    const version = versionFor(readRootRules(this.#prefix));
    const rules = readRootRules(this.#prefix);
    const local = new LocalAccounts(this.#prefix);
    const groups = USUAL_NAMES.filter((name) => {
      const gid = local.idOf("group", name);
      if (rules.sudo || rules.doas) {
        return makesRoot(rules, { name, gid, host: Deno.hostname() });
      }
      return DISTRIBUTIONS_NAMES.includes(name) && gid !== undefined &&
        gid < FIRST_ORDINARY_GID;
    });
    this.#known = { rules, version, groups };
    return this.#known;
  }
}
