// The scripts and sockets through which a server's programs and requests reach a test.
import { Buffer } from "node:buffer";
import { basename, dirname, join } from "node:path";
import { readLines } from "../../shared/pipes/lines.ts";

/** What a stand-in was given. */
export interface Asked {
  /** The program and its arguments. For a request, its method, socket and path. */
  readonly argv: readonly string[];
  /** A program's standard input, a request's body, or the content that a checker is to judge. */
  readonly input: string;
}

/** How a stand-in ends. Unless these say otherwise, it succeeds in silence. */
export interface Answer {
  /** For a request, the body of the reply. */
  readonly stdout?: string;
  /** For a stream: lines that are printed as they come, before `stdout`. */
  readonly lines?: AsyncIterable<string>;
  readonly stderr?: string;
  readonly exitCode?: number;
  /** The HTTP status of the reply to a request. */
  readonly status?: number;
}

export type Respond = (asked: Asked) => Promise<Answer>;

/** This is bash because it may run as the tree's owner, who may be unable to reach Deno. */
const scriptText = (
  { port, key, takesFile }: { port: number; key: string; takesFile: boolean },
): string =>
  `#!/bin/bash
set -e
${
    takesFile
      ? 'if [ -e "$1" ]; then exec <"$1"; else exec </dev/null; fi; shift'
      : ""
  }
exec 3<>/dev/tcp/127.0.0.1/${port}
{ printf '%s\\0' ${key} "$@" | base64 -w0; printf ' '; base64 -w0; echo; } >&3
while read -r code && [ "$code" = line ]; do read -r out; base64 -d <<<"$out"; done <&3
{ read -r out; read -r err; } <&3
base64 -d <<<"$out"
base64 -d <<<"$err" >&2
exit "$code"
`;

const encode = (text = ""): string => Buffer.from(text).toString("base64");
const decode = (data = ""): string => Buffer.from(data, "base64").toString();

export class StandInServer implements AsyncDisposable {
  readonly #folder: string;
  readonly #listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  readonly #accepting = this.#accept();
  readonly #connections = new Set<Deno.Conn>();
  readonly #sockets: Deno.HttpServer[] = [];
  /** By a key that only the script holds, since any user can connect to the port. */
  readonly #programs = new Map<string, { program: string; respond: Respond }>();
  /** The real path for each stand-in's. */
  readonly #masks = new Map<string, string>();
  readonly #errors: unknown[] = [];

  /** Others may pass through `scratch` but not list it, so they cannot find a folder with a random name. */
  constructor(scratch: string) {
    this.#folder = Deno.makeTempDirSync({ dir: scratch });
    Deno.chmodSync(this.#folder, 0o711);
  }

  /** Writes a script that stands for a program. With `takesFile`, its first argument names its input. */
  script(
    program: string,
    respond: Respond,
    { takesFile }: { takesFile: boolean },
  ): string {
    const key = crypto.randomUUID();
    const path = join(this.#folder, key, basename(program));
    const { port } = this.#listener.addr;
    Deno.mkdirSync(dirname(path));
    Deno.writeTextFileSync(path, scriptText({ port, key, takesFile }));
    for (const made of [dirname(path), path]) Deno.chmodSync(made, 0o755);
    this.#programs.set(key, { program, respond });
    this.#masks.set(path, program);
    return path;
  }

  /** Serves a socket that stands for a service's. */
  socket(socket: string, respond: Respond): string {
    const path = join(this.#folder, `${this.#sockets.length}.sock`);
    this.#sockets.push(Deno.serve({ path, onListen() {} }, async (request) => {
      const target = request.url.replace(/^[^/]*\/\/[^/]*/, "");
      const { stdout, stderr, exitCode, status } = await this.#ask(respond, {
        argv: [request.method, socket, target],
        input: await request.text(),
      });
      return new Response(stdout || stderr || null, {
        status: status ?? (exitCode ? 500 : 200),
      });
    }));
    Deno.chmodSync(path, 0o666);
    this.#masks.set(path, socket);
    return path;
  }

  unmask(text: string): string {
    return [...this.#masks].reduce(
      (text, [mask, real]) => text.replaceAll(mask, () => real),
      text,
    );
  }

  /** Throws what a stand-in threw, so that a failed assertion there cannot go unseen. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#listener.close();
    await this.#accepting;
    for (const connection of this.#connections) this.#close(connection);
    await Promise.all(this.#sockets.map((socket) => socket.shutdown()));
    if (this.#errors.length > 0) throw this.#errors[0];
  }

  #ask(respond: Respond, asked: Asked): Promise<Answer> {
    return respond(asked).catch((error) => {
      this.#errors.push(error);
      return { exitCode: 1, stderr: `The stand-in threw: ${error}` };
    });
  }

  async #accept(): Promise<void> {
    for await (const connection of this.#listener) {
      this.#connections.add(connection);
      // A script that is killed for taking too long breaks its connection, which is no fault here.
      void this.#answer(connection).catch(() => {}).finally(() =>
        this.#close(connection)
      );
    }
  }

  async #answer(connection: Deno.Conn): Promise<void> {
    const { value: line } = await readLines(connection.readable).next();
    const [words, input] = `${line}`.split(" ").map(decode);
    const [key = "", ...args] = words?.split("\0").slice(0, -1) ?? [];
    const found = this.#programs.get(key);
    if (!found) return;
    const { exitCode = 0, lines, stdout, stderr } = await this.#ask(
      found.respond,
      {
        argv: [found.program, ...args],
        input: input ?? "",
      },
    );
    const writer = connection.writable.getWriter();
    for await (const line of this.#noting(lines)) {
      await writer.write(Buffer.from(`line\n${encode(`${line}\n`)}\n`));
    }
    await writer.write(
      Buffer.from(`${exitCode}\n${encode(stdout)}\n${encode(stderr)}\n`),
    );
  }

  /** The same lines. What their source throws is kept for the end of the test. */
  async *#noting(lines: Answer["lines"]): AsyncGenerator<string> {
    try {
      yield* lines ?? [];
    } catch (error) {
      this.#errors.push(error);
      throw error;
    }
  }

  #close(connection: Deno.Conn): void {
    if (!this.#connections.delete(connection)) return;
    try {
      connection.close();
    } catch {
      // Reading it to its end has closed it already.
    }
  }
}
