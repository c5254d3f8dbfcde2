import type { Files } from "../../../plugins/sdk/system.ts";
import type { BrokerLink } from "./links.ts";

const utf8 = new TextDecoder("utf-8", { fatal: true });
const latin1 = new TextDecoder("latin1");

/** Old system files mix encodings, so each line is judged by itself. */
export function decodeLines(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    const lines: Uint8Array[] = [];
    for (let start = 0, end; start < bytes.length; start = end) {
      end = bytes.indexOf(0x0a, start) + 1 || bytes.length;
      lines.push(bytes.subarray(start, end));
    }
    return lines.length === 1
      ? latin1.decode(bytes)
      : lines.map(decodeLines).join("");
  }
}

/** The files that the broker reads for this plugin. */
export class BrokerFiles implements Files {
  readonly #broker: BrokerLink;
  readonly #watches = new Map<number, () => void>();
  #nextId = 1;

  constructor(broker: BrokerLink) {
    this.#broker = broker;
  }

  read = async (path: string): Promise<string> =>
    decodeLines(
      Uint8Array.fromBase64(await this.#broker.call("readFile", { path })),
    );

  list = (path: string): Promise<string[]> =>
    this.#broker.call("listFolder", { path });

  watch: Files["watch"] = async (path, onChange, { signal }) => {
    if (signal.aborted) return;
    const id = this.#nextId++;
    this.#watches.set(id, onChange);
    signal.addEventListener("abort", () => {
      this.#watches.delete(id);
      this.#broker.notify("unwatch", { id });
    });
    await this.#broker.call("watch", { id, path });
  };

  changed(id: number): void {
    this.#watches.get(id)?.();
  }
}
