// Sends entries with fields of their own to systemd's journal, by its native protocol.
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { isJournal, log } from "./log.ts";

const SOCKET = "/run/systemd/journal/socket";
const AF_UNIX = 1;
/** SOCK_DGRAM, SOCK_NONBLOCK and SOCK_CLOEXEC. */
const SOCKET_TYPE = 2 | 0o4000 | 0o2000000;
/** With a few such fields, an entry still fits one datagram. */
const MAX_FIELD_CHARS = 8192;
const MAX_WAITING = 2000;
const RETRY_MS = 50;
/** What waits is given up after this many tries in a row, which take half a minute. */
const MAX_TRIES = 600;

/** Empty and undefined fields are left out. */
export type Fields = Readonly<Record<string, string | number | undefined>>;

/** Each value follows its length, so that nothing in it can begin another field. */
export function encodeFields(fields: Fields): Uint8Array<ArrayBuffer> {
  const parts = Object.entries(fields).flatMap(([name, value = ""]) => {
    const text = String(value);
    if (text === "") return [];
    const bytes = Buffer.from(
      text.length > MAX_FIELD_CHARS
        ? `${text.slice(0, MAX_FIELD_CHARS)}…`
        : text,
    );
    const length = Buffer.alloc(8);
    length.writeUInt32LE(bytes.length);
    return [Buffer.from(`${name}\n`), length, bytes, Buffer.from("\n")];
  });
  return new Uint8Array(Buffer.concat(parts));
}

/** Deno's own datagram sockets are not stable yet. */
function datagramSender(path: string): (datagram: BufferSource) => boolean {
  const { socket, sendto, close } = Deno.dlopen("libc.so.6", {
    socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
    sendto: {
      parameters: ["i32", "buffer", "usize", "i32", "buffer", "u32"],
      result: "isize",
    },
    close: { parameters: ["i32"], result: "i32" },
  }).symbols;
  const address = new Uint8Array([AF_UNIX, 0, ...Buffer.from(`${path}\0`)]);
  return (datagram) => {
    const descriptor = socket(AF_UNIX, SOCKET_TYPE, 0);
    if (descriptor < 0) return false;
    const size = BigInt(datagram.byteLength);
    const sent = sendto(descriptor, datagram, size, 0, address, address.length);
    close(descriptor);
    return sent >= 0n;
  };
}

/** It never blocks: while the journal is busy or restarting, entries wait here in order. */
export class Journal {
  readonly #path: string;
  readonly #waiting: BufferSource[] = [];
  #sender?: (datagram: BufferSource) => boolean;
  #tries = 0;
  #lost = 0;

  constructor(path: string = SOCKET) {
    this.#path = path;
  }

  /** Does nothing, and does not ask for the fields, on a machine without a journal. */
  send(fieldsNow: () => Fields | undefined): void {
    if (!this.#sender && !existsSync(this.#path)) return;
    const fields = fieldsNow();
    if (!fields) return;
    this.#sender ??= datagramSender(this.#path);
    if (this.#waiting.length >= MAX_WAITING) this.#lost++;
    else if (this.#waiting.push(encodeFields(fields)) === 1) this.#drain();
  }

  #drain(): void {
    while (this.#waiting[0] && this.#sender?.(this.#waiting[0])) {
      this.#waiting.shift();
      this.#tries = 0;
    }
    if (this.#waiting.length > 0 && ++this.#tries < MAX_TRIES) {
      return Deno.unrefTimer(setTimeout(() => this.#drain(), RETRY_MS));
    }
    const lost = this.#lost + this.#waiting.splice(0).length;
    this.#lost = this.#tries = 0;
    if (lost > 0) log(`the journal did not take ${lost} audit log entries`);
  }
}

/** What is done to a practice tree stays out of this machine's journal, unless a service does it. */
export function journalFor(
  { isThisMachine }: { isThisMachine: boolean },
): Journal | undefined {
  return isThisMachine || isJournal("stderr") ? new Journal() : undefined;
}
