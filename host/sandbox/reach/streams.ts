import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Params } from "../../../plugins/sdk/system.ts";
import type { StreamNews } from "../../shared/messages/system_calls.ts";
import { LineSplitter } from "./line_splitter.ts";
import type { BrokerLink } from "./links.ts";

/** The programs that the broker keeps running for this plugin. */
export class BrokerStreams {
  readonly #broker: BrokerLink;
  readonly #readers = new Map<number, (news: StreamNews) => void>();
  #nextId = 1;

  constructor(broker: BrokerLink) {
    this.#broker = broker;
  }

  /** Asks for the next piece only once the plugin has taken every line of the last. */
  async *lines(
    name: string,
    { params = {}, signal }: { params?: Params; signal: AbortSignal },
  ): AsyncGenerator<string> {
    if (signal.aborted) return;
    const id = this.#nextId++;
    const arrived: StreamNews[] = [];
    let wake = (): void => {};
    // The program ends at once, also if the plugin never comes back for another line.
    const close = (): void => {
      signal.removeEventListener("abort", close);
      if (this.#readers.delete(id)) this.#broker.notify("closeStream", { id });
      wake();
    };
    this.#readers.set(id, (news) => {
      arrived.push(news);
      wake();
    });
    signal.addEventListener("abort", close);
    try {
      await this.#broker.call("openStream", { id, name, params });
      // The call may have waited for its turn, and been overtaken by the closing.
      if (signal.aborted) this.#broker.notify("closeStream", { id });
      const splitter = new LineSplitter();
      while (!signal.aborted) {
        const news = arrived.shift();
        if (!news) {
          await new Promise<void>((resolve) => wake = resolve);
          continue;
        }
        const hasEnded = "exitCode" in news;
        for (
          const line of hasEnded ? splitter.rest() : splitter.add(news.text)
        ) {
          yield line;
          if (signal.aborted) return;
        }
        if (hasEnded) return requireSuccess(name, news);
        this.#broker.notify("readStream", { id });
      }
    } finally {
      close();
    }
  }

  heard(news: StreamNews): void {
    this.#readers.get(news.id)?.(news);
  }
}

function requireSuccess(
  name: string,
  { exitCode, stderr }: { exitCode: number; stderr: string },
): void {
  if (exitCode === 0) return;
  const how = exitCode < 0 ? "was killed" : `exited with ${exitCode}`;
  const words = [`The stream ${name} ${how}`, stderr.trim()];
  throw new Problem("unavailable", words.filter(Boolean).join(": "));
}
