import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { readLines } from "../../shared/pipes/lines.ts";
import { inOwnSession, PATH } from "../programs/own_session.ts";
import { withoutNologin } from "./nologin.ts";
import { EVENT_MARK } from "./pam_mark.ts";

/** PAM cuts longer answers short, and a NUL would end one early. */
export const MAX_ANSWER_BYTES = 511;
/** How long PAM may work without a word. A module may be waiting for a tap on someone's phone. */
const SILENCE_MS = 90_000;
const MAX_LINE_BYTES = 64 * 1024;

export interface PamRequest {
  readonly service: string;
  readonly username: string;
  readonly address: string;
  /** Without this, PAM only says whether the account may come in. */
  readonly authenticates: boolean;
}

const PamVerdict = z.object({
  type: z.literal("verdict"),
  /** After `expired`, any answer has PAM try to change the password. */
  outcome: z.enum(["admitted", "expired", "denied"]),
  username: z.string(),
  /** The lines of the PAM service that decided, and what they gave. */
  stack: z.enum(["auth", "account", "password"]),
  reason: z.string(),
});
export type PamVerdict = z.infer<typeof PamVerdict>;

const PamEvent = z.discriminatedUnion("type", [
  z.object({ type: z.literal("note"), text: z.string(), isError: z.boolean() }),
  z.object({
    type: z.literal("prompt"),
    text: z.string(),
    isHidden: z.boolean(),
  }),
  PamVerdict,
]);
export type PamEvent = z.infer<typeof PamEvent>;

export function survivesPam(text: string): boolean {
  return !text.includes("\0") && text.isWellFormed() &&
    new TextEncoder().encode(text).length <= MAX_ANSWER_BYTES;
}

export function pamService(): string {
  return existsSync("/etc/pam.d/tickbird") ? "tickbird" : "login";
}

/**
 * One conversation with PAM, through the bundled helper at `helper`. Disposing of it kills the helper,
 * so a conversation that is left half-way counts as no failure, even for `pam_faillock`.
 */
export class PamTalk implements Disposable {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #lines: AsyncGenerator<string>;
  #complaint = "";

  constructor(helper: string, request: Omit<PamRequest, "service">) {
    const argv = [
      ...[
        "setpriv",
        "--pdeathsig=KILL",
        ...withoutNologin(),
        Deno.execPath(),
        "run",
      ],
      ...["--no-config", "--no-code-cache", "--allow-ffi", helper],
    ];
    this.#child = spawn(...inOwnSession(argv), {
      cwd: "/",
      env: {
        PATH,
        LC_ALL: "C.UTF-8",
        NO_COLOR: "1",
        DENO_NO_UPDATE_CHECK: "1",
        DENO_DIR: `${helper}.cache`,
      },
    });
    this.#child.on("error", ({ message }) => this.#complaint ||= message);
    this.#child.stdin.on("error", () => {});
    this.#child.stderr.on("data", (text) => this.#complaint ||= `${text}`);
    this.#lines = readLines(this.#child.stdout, MAX_LINE_BYTES);
    this.#send({ ...request, service: pamService() });
  }

  async next(): Promise<PamEvent> {
    const timer = setTimeout(() => {
      this.#complaint = `PAM gave no answer in ${SILENCE_MS / 1000} s`;
      this[Symbol.dispose]();
    }, SILENCE_MS);
    try {
      for (;;) {
        const { value, done } = await this.#lines.next().catch(() => ({
          value: "",
          done: true,
        }));
        if (done) break;
        if (value.startsWith(EVENT_MARK)) {
          return PamEvent.parse(JSON.parse(value.slice(EVENT_MARK.length)));
        }
      }
    } finally {
      clearTimeout(timer);
    }
    const [reason] = this.#complaint.trim().split("\n");
    throw new Problem(
      "unavailable",
      `Cannot check passwords: ${reason || "PAM's helper stopped"}`,
    );
  }

  answer(text: string): void {
    this.#send(text);
  }

  [Symbol.dispose](): void {
    const { pid, exitCode, signalCode, stdin, stdout, stderr } = this.#child;
    try {
      // The whole group goes, since a module may have started a program.
      if (pid && exitCode === null && signalCode === null) {
        Deno.kill(-pid, "SIGKILL");
      }
    } catch {
      // `setsid` has not yet given it a process group.
      this.#child.kill("SIGKILL");
    }
    for (const stream of [stdin, stdout, stderr]) stream.destroy();
  }

  #send(value: PamRequest | string): void {
    this.#child.stdin.write(JSON.stringify(value) + "\n");
  }
}

/** Whether PAM lets an account in that has proved itself in some other way. Nobody can answer a prompt. */
export async function askPamAbout(
  helper: string,
  account: Pick<PamRequest, "username" | "address">,
): Promise<PamVerdict> {
  using talk = new PamTalk(helper, { ...account, authenticates: false });
  for (;;) {
    const event = await talk.next();
    if (event.type === "verdict") return event;
    if (event.type === "note") continue;
    const reason =
      `it asks "${event.text.trim()}", and this way in cannot answer`;
    return {
      type: "verdict",
      outcome: "denied",
      username: account.username,
      stack: "account",
      reason,
    };
  }
}
