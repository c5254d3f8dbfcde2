// Keeps the certificate that the front serves in step with its files, which only root may read.
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  describeLife,
  lifeStageOf,
} from "../../shared/basics/certificate_life.ts";
import {
  type PairFiles,
  readPair,
  type TlsPair,
} from "../../shared/basics/tls_pair.ts";
import { linkTrail } from "../files/link_trail.ts";
import { versionOf, type Watchers } from "../files/watchers.ts";
import { log } from "../os/log.ts";
import type { BuiltInGroup } from "../plans/built_in.ts";

/** A renewal writes two files, and usually has written both by then. */
const SETTLE_MS = 300;
/** Some changes cause no event, such as those on a network share. Time passes too. */
const RECHECK_MS = 60 * 60_000;
const RETRY_MS = 60_000;

interface Surroundings {
  readonly watchers: Watchers;
  /** Has the front serve a pair. Throws if it cannot, and then the front keeps the one it has. */
  readonly serve: (pair: TlsPair) => Promise<void>;
  readonly onChecked: () => void;
}

function isInDate({ leaf }: TlsPair): boolean {
  return ["valid", "nearEnd"].includes(lifeStageOf(leaf));
}

export class ServedCertificate implements Disposable {
  /** The last pair that was fit to serve. */
  pair: TlsPair;
  /** Why what the files now hold is not served. */
  fault?: string;
  readonly files: PairFiles;
  #surroundings?: Surroundings;
  #watches = new DisposableStack();
  #checking = Promise.resolve();
  #versionChecked = "";
  #lifeWarning?: string;
  #settling?: ReturnType<typeof setTimeout>;
  #nextCheck?: ReturnType<typeof setTimeout>;

  /** Throws if the files are unusable, since there is no earlier pair to fall back on. */
  constructor(files: PairFiles) {
    this.files = files;
    this.pair = readPair(files);
  }

  /** From now on, each `check` also watches the files. */
  follow(surroundings: Surroundings): void {
    this.#surroundings = surroundings;
  }

  /** Reads the files, and serves what they hold if that is new and fit. It never rejects. */
  check(): Promise<void> {
    return this.#checking = this.#checking.then(() => this.#check())
      .catch((error) => log(Problem.from(error).message, "error"));
  }

  [Symbol.dispose](): void {
    this.#surroundings = undefined;
    this.#watches.dispose();
    clearTimeout(this.#settling);
    clearTimeout(this.#nextCheck);
  }

  async #check(): Promise<void> {
    if (!this.#surroundings) return;
    const { watchers, serve } = this.#surroundings;
    // Watching comes before reading, so that no change falls between the two.
    this.#watch(watchers);
    this.#versionChecked = this.#version();
    const fault = await this.#renew(serve).then(
      () => undefined,
      (error) => Problem.from(error).message,
    );
    if (!this.#surroundings) return;
    if (fault && fault !== this.fault) {
      log(`still serving the previous certificate. ${fault}`, "error");
    }
    this.fault = fault;
    this.#warnOfDates();
    clearTimeout(this.#nextCheck);
    this.#nextCheck = setTimeout(
      () => void this.check(),
      fault ? RETRY_MS : RECHECK_MS,
    );
    watchers.announce("tickbird:certificate");
    this.#surroundings.onChecked();
  }

  async #renew(serve: Surroundings["serve"]): Promise<void> {
    const next = readPair(this.files);
    if (next.cert === this.pair.cert) return;
    const life = describeLife(next.leaf, this.files.cert);
    if (isInDate(this.pair) && !isInDate(next)) {
      throw new Problem("invalid", life);
    }
    await serve(next);
    this.pair = next;
    console.log(
      "%s",
      `Serving a new certificate: ${life}. Its fingerprint (SHA-256): ${next.leaf.fingerprint256}`,
    );
  }

  #warnOfDates(): void {
    const { leaf } = this.pair;
    const warning = lifeStageOf(leaf) === "valid"
      ? undefined
      : `the certificate from ${describeLife(leaf, this.files.cert)}`;
    if (warning && warning !== this.#lifeWarning) {
      log(warning, isInDate(this.pair) ? "warning" : "error");
    }
    this.#lifeWarning = warning;
  }

  #trail(): string[] {
    return [...new Set([this.files.cert, this.files.key].flatMap(linkTrail))];
  }

  #version(): string {
    const { cert, key } = this.files;
    return [versionOf(cert), versionOf(key), ...this.#trail()].join("\0");
  }

  #watch(watchers: Watchers): void {
    const next = new DisposableStack();
    for (const path of this.#trail()) {
      try {
        next.use(watchers.watch(path, () => this.#checkSoon()));
      } catch {
        // Without root a folder may be closed to watching. A reload or the timer finds its changes.
      }
    }
    this.#watches.dispose();
    this.#watches = next;
  }

  #checkSoon(): void {
    this.#settling ??= setTimeout(() => {
      this.#settling = undefined;
      // The folders hold other files too.
      if (this.#version() !== this.#versionChecked) void this.check();
    }, SETTLE_MS);
  }
}

/** Newer certificates have no common name, and older ones no other. */
function nameIn(
  { subject = "", subjectAltName = "" }: TlsPair["leaf"],
): string {
  return /^CN=(.+)/m.exec(subject)?.[1] ??
    /:([^,]+)/.exec(subjectAltName)?.[1] ?? "";
}

/** The query `tickbird:certificate`, which gives null for a server without TLS. */
export function certificateBuiltIns(
  served: ServedCertificate | undefined,
  stateFolder: string,
): BuiltInGroup {
  const run = (): unknown => {
    if (!served) return null;
    const { pair: { leaf }, files, fault } = served;
    return {
      name: nameIn(leaf),
      file: files.cert,
      fingerprint: leaf.fingerprint256,
      validFrom: new Date(leaf.validFrom).toISOString(),
      validTo: new Date(leaf.validTo).toISOString(),
      stage: lifeStageOf(leaf),
      isOwn: files.cert === `${stateFolder}/certificate.pem`,
      fault,
    };
  };
  return { queries: { "tickbird:certificate": { run } }, commands: {} };
}
