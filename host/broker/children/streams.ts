import { Problem } from "../../../plugins/sdk/problem.ts";
import type { StreamNews } from "../../shared/messages/system_calls.ts";
import { withoutSetpriv } from "../invocations/program.ts";
import type { Program } from "../programs/execute.ts";
import { type RunningStream, startStream } from "../programs/stream.ts";

const MAX_STREAMS = 8;

/** The streams of one sandbox, by the ids that it chose. */
export class Streams implements Disposable {
  readonly #tell: (news: StreamNews) => void;
  /** A place is taken while the program is still being worked out. */
  readonly #places = new Map<number, { running?: RunningStream }>();
  #isDisposed = false;

  constructor(tell: (news: StreamNews) => void) {
    this.#tell = tell;
  }

  async open(
    { id, name }: { id: number; name: string },
    prepare: () => Promise<Program>,
  ): Promise<void> {
    this.close(id);
    if (this.#isDisposed) return;
    if (this.#places.size >= MAX_STREAMS) {
      throw new Problem(
        "tooLarge",
        `Cannot start ${name}: a plugin may have at most ${MAX_STREAMS} streams`,
      );
    }
    const place: { running?: RunningStream } = {};
    const isWanted = (): boolean => this.#places.get(id) === place;
    this.#places.set(id, place);
    try {
      const program = await prepare();
      if (!isWanted()) return;
      place.running = startStream(program, {
        onText: (text) => this.#tell({ id, text }),
        onEnd: ({ exitCode, stderr }) => {
          if (!isWanted()) return;
          this.close(id);
          const key = `permissions.queries.${name}`;
          this.#tell({ id, exitCode, stderr: withoutSetpriv(stderr, key) });
        },
      });
    } catch (error) {
      if (isWanted()) this.close(id);
      throw error;
    }
  }

  more(id: number): void {
    this.#places.get(id)?.running?.more();
  }

  close(id: number): void {
    this.#places.get(id)?.running?.[Symbol.dispose]();
    this.#places.delete(id);
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    for (const id of this.#places.keys()) this.close(id);
  }
}
