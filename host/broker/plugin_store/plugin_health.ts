import * as z from "zod";
import { log } from "../os/log.ts";
import type { Wall } from "../confinement/walls.ts";

const KEPT_LINES = 100;
const KEPT_CHARS = 500;
const AUDIT_TAIL_BYTES = 64 * 1024;
/** A plugin that has stayed up this long since it last failed is well again. */
const WELL_AFTER_MS = 120_000;

export interface HealthReport {
  readonly activity: "idle" | "running" | "failing";
  readonly failure?: string;
  readonly memoryBytes?: number;
  readonly walls?: readonly Wall[];
  readonly log: readonly string[];
  readonly denied: readonly string[];
}

export interface Running {
  readonly pid: number;
  readonly walls: readonly Wall[];
  readonly isGranted: (permission: string, value: string) => boolean;
}

const Check = z.object({
  permission: z.string(),
  value: z.string().nullable(),
});

function keep(lines: string[], line: string): void {
  lines.push(
    `${new Date().toISOString().slice(0, 19)}Z ${
      line.replace(/\p{Cc}/gu, " ").slice(0, KEPT_CHARS)
    }`,
  );
  lines.splice(0, lines.length - KEPT_LINES);
}

function memoryOf(pid: number): number | undefined {
  try {
    return 1024 *
        Number(
          /^Pss:\s*(\d+)/m.exec(
            Deno.readTextFileSync(`/proc/${pid}/smaps_rollup`),
          )?.[1],
        ) || undefined;
  } catch {
    return undefined;
  }
}

/** What is known of how one version of a plugin behaves. It is kept in memory, within bounds. */
export class PluginHealth implements Disposable {
  readonly #name: string;
  readonly #onChange: () => void;
  readonly #log: string[] = [];
  readonly #denied: string[] = [];
  #running?: Running & { audit: Deno.FsFile; read: number };
  #walls?: readonly Wall[];
  #failure?: { reason: string; time: number };

  constructor(name: string, onChange: () => void) {
    this.#name = name;
    this.#onChange = onChange;
  }

  /** `audit` is where Deno notes each permission that it checks. */
  started(running: Running, audit: Deno.FsFile): void {
    this[Symbol.dispose]();
    this.#running = { ...running, audit, read: 0 };
    this.#walls = running.walls;
    this.#onChange();
  }

  /** `failure` is absent if it was stopped for being idle or replaced. */
  stopped(pid: number | undefined, failure: string | undefined): void {
    if (failure) {
      this.#failure = { reason: failure, time: Date.now() };
      keep(this.#log, `stopped: ${failure}`);
    }
    if (pid === this.#running?.pid) this[Symbol.dispose]();
    this.#onChange();
  }

  printed(line: string): void {
    keep(this.#log, line);
    log(`${this.#name}: ${line.slice(0, KEPT_CHARS)}`);
  }

  denied(attempt: string): void {
    keep(this.#denied, attempt);
  }

  report(): HealthReport {
    this.#collectDenials();
    const failing = this.#failure &&
      Date.now() - this.#failure.time < WELL_AFTER_MS;
    return {
      activity: failing ? "failing" : this.#running ? "running" : "idle",
      failure: this.#failure?.reason,
      memoryBytes: this.#running && memoryOf(this.#running.pid),
      walls: this.#walls,
      log: this.#log,
      denied: this.#denied,
    };
  }

  [Symbol.dispose](): void {
    this.#collectDenials();
    this.#running?.audit.close();
    this.#running = undefined;
  }

  /** A plugin can catch Deno's refusals and say nothing, so they are read from Deno's own record. */
  #collectDenials(): void {
    const running = this.#running;
    if (!running) return;
    const { audit, isGranted } = running;
    const { size } = audit.statSync();
    const bytes = new Uint8Array(
      Math.max(0, Math.min(size - running.read, AUDIT_TAIL_BYTES)),
    );
    audit.seekSync(size - bytes.length, Deno.SeekMode.Start);
    audit.readSync(bytes);
    running.read = size;
    const attempts = new TextDecoder().decode(bytes).split("\n").flatMap(
      (line) => {
        try {
          const { permission, value } = Check.parse(JSON.parse(line));
          return value === null || isGranted(permission, value)
            ? []
            : [`${permission} ${value}`];
        } catch {
          // Only the end of the file is read, so the first line may be incomplete.
          return [];
        }
      },
    );
    for (const attempt of new Set(attempts)) this.denied(attempt);
  }
}
