import { Problem } from "../../../plugins/sdk/problem.ts";
import type { BrokerPeer } from "../catalog/sandbox_link.ts";
import type { Run } from "../../shared/messages/run.ts";
import { splitWords } from "./split_words.ts";

interface JobEvent {
  readonly state: "pending" | "running" | "finished";
  readonly process_id: string;
  readonly process_details: Record<string, unknown>;
}

interface Job {
  readonly commands: readonly string[];
  state: JobEvent["state"];
  run?: string;
}

function outputsOf(
  { steps }: Run,
  commands: readonly string[],
): Record<string, string> {
  return Object.fromEntries(commands.flatMap((command, index) => {
    const { exitCode, output = "" } = steps[index] ?? {};
    return exitCode === undefined
      ? []
      : [[command, output], [`return_codes/${command}`, `${exitCode}`]];
  }));
}

/** The jobs of SysAdm's dispatcher that are under way. */
export class Jobs {
  readonly #broker: BrokerPeer;
  readonly #jobs = new Map<string, Job>();
  readonly #listeners = new Set<(event: JobEvent) => void>();

  constructor(broker: BrokerPeer) {
    this.#broker = broker;
  }

  list(): Record<string, Pick<Job, "commands" | "state">> {
    return Object.fromEntries(
      [...this.#jobs].map((
        [id, { commands, state }],
      ) => [id, { commands, state }]),
    );
  }

  subscribe(listener: (event: JobEvent) => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => void this.#listeners.delete(listener) };
  }

  /** Throws if a job could not start, so that a request starts none of its jobs or all. */
  check(id: string, commands: readonly string[]): void {
    if (this.#jobs.has(id)) {
      throw new Problem("conflict", `The job ${id} is still running`, {
        field: id,
      });
    }
    if (commands.some((command) => splitWords(command).length === 0)) {
      throw new Problem("invalid", `The job ${id} has an empty command`, {
        field: id,
      });
    }
  }

  async start(
    id: string,
    { commands, token }: { commands: readonly string[]; token: string },
  ): Promise<void> {
    this.check(id, commands);
    const job: Job = { commands, state: "pending" };
    const announce = (
      state: Job["state"],
      details: Record<string, unknown> = {},
    ): void => {
      job.state = state;
      if (state === "finished") this.#jobs.delete(id);
      const process_details = {
        ...details,
        cmd_list: commands,
        process_id: id,
        state,
      };
      for (const listener of this.#listeners) {
        listener({ state, process_id: id, process_details });
      }
    };
    const fail = (error: unknown): void =>
      announce("finished", { error: Problem.from(error).message });
    this.#jobs.set(id, job);
    announce("pending");
    try {
      const { run: { id: run, started }, ticket = token } = await this.#broker
        .call("startJob", {
          token,
          job: id,
          commands: commands.map(splitWords),
        });
      job.run = run;
      announce("running", { time_started: started });
      this.#broker.call("awaitRun", { token: ticket, id: run }).then(
        (ended) => {
          this.#broker.notify("settleRun", { ticket });
          announce("finished", {
            ...outputsOf(ended, commands),
            time_started: started,
            time_finished: ended.finished,
          });
        },
        fail,
      );
    } catch (error) {
      fail(error);
      throw error;
    }
  }

  /** Tells whether there was such a job. */
  async kill(id: string, token: string): Promise<boolean> {
    const run = this.#jobs.get(id)?.run;
    if (run) await this.#broker.call("cancel", { token, id: run });
    return !!run;
  }
}
