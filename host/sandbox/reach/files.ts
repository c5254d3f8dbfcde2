import type { Files } from "../../../plugins/sdk/system.ts";
import type { BrokerLink } from "./links.ts";
import { decodeLines } from "../../shared/basics/mixed_text.ts";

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

  currentBytes: Files["currentBytes"] = async (command, params = {}) => {
    const data = await this.#broker.call("currentFile", { command, params });
    return data === null ? undefined : Uint8Array.fromBase64(data);
  };

  current: Files["current"] = async (command, params) => {
    const bytes = await this.currentBytes(command, params);
    return bytes && decodeLines(bytes);
  };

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
