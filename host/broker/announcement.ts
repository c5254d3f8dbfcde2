// Tells the command line, the person who started the server, and systemd that the server is up.
import type { X509Certificate } from "node:crypto";
import { join } from "node:path";
import { Problem } from "../../plugins/sdk/problem.ts";
import { urlOf } from "../shared/basics/listener_url.ts";
import type { Listener } from "../shared/messages/broker_calls.ts";
import {
  LOCAL_SERVER_FILE,
  type LocalServer,
} from "../shared/messages/local_server.ts";
import type { ServedCertificate } from "./children/served_certificate.ts";
import { isJournal, log } from "./os/log.ts";
import { reportReady } from "./programs/readiness.ts";
import type { SignIn } from "./sessions/sign_in.ts";
import type { BrokerSettings } from "./settings.ts";

interface Started {
  readonly listeners: readonly Listener[];
  readonly signIn: SignIn;
  /** The name of whoever started the server. */
  readonly starter: string;
  readonly certificate?: ServedCertificate;
}

/** A link under the machine's own name would draw a warning, if the certificate was issued for another. */
function nameFor(
  leaf: X509Certificate | undefined,
  serverName: string,
): string {
  const isIssued = leaf && leaf.subject !== leaf.issuer;
  if (!isIssued || leaf.checkHost(serverName)) return serverName;
  const [, name = serverName] =
    /(?:^|, )DNS:([\w.-]+)(?:,|$)/.exec(leaf.subjectAltName ?? "") ?? [];
  return name;
}

/** Keeps the file by which the command line finds the server, and removes it when disposed of. */
export class Announcement implements Disposable {
  readonly #settings: BrokerSettings;
  readonly #started: Started;
  readonly #path: string;
  readonly #serverName = Deno.hostname();
  #listeners: readonly Listener[];
  #reloads = 0;
  #written = "";
  #isOver = false;

  constructor(settings: BrokerSettings, started: Started) {
    this.#settings = settings;
    this.#started = started;
    this.#listeners = started.listeners;
    this.#path = join(settings.state, LOCAL_SERVER_FILE);
    this.#write();
    console.log("%s", this.#greeting());
    void reportReady();
  }

  /** Brings the file up to date with the certificate, and with where a restarted front listens. */
  update(listeners: readonly Listener[] = this.#listeners): void {
    this.#listeners = listeners;
    try {
      if (!this.#isOver) this.#write();
    } catch (error) {
      // A full disk must not end the server, with which someone may want to make room.
      const reason = Problem.from(error).message;
      log(`cannot update ${this.#path}: ${reason}`, "error");
    }
  }

  reloaded(): void {
    this.#reloads++;
    this.update();
    const { certificate } = this.#started;
    const outcome = !certificate
      ? "There is no certificate to reload"
      : certificate.fault
      ? "Kept the previous certificate"
      : "Reloaded the certificate";
    console.log("%s", `${outcome}. Other settings change at a restart.`);
  }

  [Symbol.dispose](): void {
    this.#isOver = true;
    Deno.removeSync(this.#path);
  }

  #record(): LocalServer {
    const { signIn: { localKey }, certificate } = this.#started;
    const [first] = this.#listeners;
    if (!first) {
      throw new Problem("invalid", "There is no address to listen on");
    }
    const leaf = first.tls ? certificate?.pair.leaf : undefined;
    // Passkeys work under a name, and never under an address.
    const isNamed = first.isLocalhost && (!leaf || leaf.checkHost("localhost"));
    const shown = isNamed ? { ...first, host: "localhost" } : first;
    return {
      pid: Deno.pid,
      url: urlOf(first, first.host === "::" ? "::1" : "127.0.0.1"),
      publicUrl: this.#settings.publicUrl ??
        urlOf(shown, nameFor(leaf, this.#serverName)),
      fingerprint: leaf?.fingerprint256,
      localKey,
      registry: this.#settings.registry,
      reloads: this.#reloads,
      certificateFault: certificate?.fault,
    };
  }

  #write(): void {
    const text = JSON.stringify(this.#record());
    if (text === this.#written) return;
    // A command may read the file at any moment, so it is replaced whole.
    Deno.writeTextFileSync(`${this.#path}.new`, text, { mode: 0o600 });
    Deno.renameSync(`${this.#path}.new`, this.#path);
    this.#written = text;
  }

  #greeting(): string {
    const { root, practice } = this.#settings;
    const { signIn, starter, certificate } = this.#started;
    const { publicUrl, localKey } = this.#record();
    return [
      // The journal gets no link, because not everyone who may read it is an administrator.
      ...isJournal("stdout")
        ? [`Sign in at ${publicUrl}, or get a link with: sudo tickbird link`]
        : [
          `Sign in as ${starter} with this link, which works once:`,
          `  ${publicUrl}link/${signIn.makeLink(localKey)}`,
        ],
      ...this.#listeners.map((listener) =>
        `Listening on ${urlOf(listener, this.#serverName)}`
      ),
      certificate &&
      `Certificate fingerprint (SHA-256): ${certificate.pair.leaf.fingerprint256}`,
      root &&
      `${practice ? "Practice machine" : "Administering the tree"}: ${root}`,
      Deno.uid() !== 0 && !root &&
      "Not running as root: you can look, but changes need sudo.",
    ].filter(Boolean).join("\n");
  }
}
