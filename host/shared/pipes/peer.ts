import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { decodeJson, encodeJson } from "./json.ts";
import { parse } from "./parse.ts";
import { fromWire, toWire, WireProblem } from "../messages/values.ts";

/** The calls that one side serves: the schemas of each one's parameters and result. */
export type Calls = Record<
  string,
  { readonly params: z.ZodType; readonly result?: z.ZodType }
>;

export type ParamsOf<Table extends Calls, Name extends keyof Table> = z.input<
  Table[Name]["params"]
>;
export type ResultOf<Table extends Calls, Name extends keyof Table> =
  Table[Name] extends { result: infer Result extends z.ZodType }
    ? z.output<Result>
    : void;

export type Handlers<Table extends Calls> = {
  readonly [Name in keyof Table]: (
    params: z.output<Table[Name]["params"]>,
  ) => ResultOf<Table, Name> | Promise<ResultOf<Table, Name>>;
};

const Message = z.union([
  z.object({ call: z.string(), id: z.int().optional(), params: z.unknown() }),
  z.object({
    reply: z.int(),
    result: z.unknown().optional(),
    problem: WireProblem.optional(),
  }),
]);

function readMessage(line: string): unknown {
  try {
    return decodeJson(line);
  } catch {
    throw new Problem("invalid", "Malformed message: it is not JSON");
  }
}

interface Pending {
  readonly name: string;
  resolve(result: unknown): void;
  reject(problem: Problem): void;
}

interface PeerOptions<Theirs extends Calls, Ours extends Calls> {
  readonly theirs: Theirs;
  readonly ours: Ours;
  readonly handlers: Handlers<Ours>;
  readonly send: (line: string) => void;
  /** The most calls to have under way at once; further ones wait their turn. */
  readonly window?: number;
  /** The same for the other end, which is at fault if it goes far beyond it. */
  readonly theirWindow?: number;
  /** Called for a notification that failed, since no reply can say so. */
  readonly onFault: (problem: Problem) => void;
}

/** One end of a two-way connection between processes. Everything that arrives is parsed. */
export class Peer<Theirs extends Calls, Ours extends Calls> {
  readonly #options: PeerOptions<Theirs, Ours>;
  readonly #pending = new Map<number, Pending>();
  readonly #waiting: string[] = [];
  #serving = 0;
  #nextId = 1;
  #closed?: Problem;

  constructor(options: PeerOptions<Theirs, Ours>) {
    this.#options = options;
  }

  call<Name extends keyof Theirs & string>(
    name: Name,
    params: ParamsOf<Theirs, Name>,
  ): Promise<ResultOf<Theirs, Name>> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw this.#closed;
      const id = this.#nextId++;
      const line = encodeJson({ call: name, id, params });
      this.#pending.set(id, {
        name,
        resolve: resolve as Pending["resolve"],
        reject,
      });
      if (this.#pending.size > (this.#options.window ?? Infinity)) {
        this.#waiting.push(line);
      } else this.#options.send(line);
    });
  }

  /** Calls without asking for a reply. */
  notify<Name extends keyof Theirs & string>(
    name: Name,
    params: ParamsOf<Theirs, Name>,
  ): void {
    if (!this.#closed) this.#options.send(encodeJson({ call: name, params }));
  }

  /** Throws if the line is no message at all. */
  receive(line: string): void {
    if (this.#closed) return;
    const message = parse(Message, readMessage(line), "Malformed message");
    if ("call" in message) {
      if (++this.#serving > 2 * (this.#options.theirWindow ?? Infinity)) {
        throw new Problem("throttled", "it made too many calls at once");
      }
      return void this.#serve(message).finally(() => this.#serving--);
    }
    const pending = this.#pending.get(message.reply);
    if (!pending) return;
    this.#pending.delete(message.reply);
    const next = this.#waiting.shift();
    if (next) this.#options.send(next);
    if (message.problem) return pending.reject(fromWire(message.problem));
    const schema = this.#options.theirs[pending.name]?.result;
    try {
      pending.resolve(
        schema && parse(schema, message.result, `Bad reply to ${pending.name}`),
      );
    } catch (error) {
      pending.reject(new Problem("failed", Problem.from(error).message));
    }
  }

  /** Fails every call that is waiting, and every later one. */
  close(problem: Problem): void {
    this.#closed ??= problem;
    for (const pending of this.#pending.values()) pending.reject(problem);
    this.#pending.clear();
  }

  async #serve(
    { call, id, params }: { call: string; id?: number; params: unknown },
  ): Promise<void> {
    const { ours, handlers, send, onFault } = this.#options;
    let reply: string;
    try {
      const schema = Object.hasOwn(ours, call) ? ours[call]?.params : undefined;
      if (!schema) {
        throw new Problem("notFound", `There is no call named ${call}`);
      }
      const handler = handlers[call] as (params: unknown) => unknown;
      reply = encodeJson({
        reply: id,
        result: await handler(parse(schema, params, call)),
      });
    } catch (error) {
      if (id === undefined) return onFault(Problem.from(error));
      reply = encodeJson({ reply: id, problem: toWire(error) });
    }
    if (id !== undefined && !this.#closed) send(reply);
  }
}
