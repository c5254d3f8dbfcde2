import { Problem } from "../../../plugins/sdk/problem.ts";
import { encodeJson } from "../../shared/pipes/json.ts";
import { readLines, writeLineToStdout } from "../../shared/pipes/lines.ts";
import { displayWidth } from "./display_width.ts";

const KEY = {
  interrupt: "\x03",
  end: "\x04",
  kill: "\x15",
  erase: ["\x7f", "\b"],
};

/** Others' text cannot drive the terminal, break a line or turn the rest of one round. */
export function plain(value: unknown): string {
  return `${value ?? ""}`.replace(/[\p{Cc}\u2028-\u202E\u2066-\u2069]/gu, " ");
}

export function print(text: string): void {
  writeLineToStdout(text.replace(/[^\P{Cc}\n\t]/gu, " "));
}

export function printJson(
  value: unknown,
  indent: number | undefined = 2,
): void {
  writeLineToStdout(encodeJson(value, indent));
}

/** Rows of cells, padded so that they line up. */
export function columns(
  rows: readonly (readonly string[])[],
  indent = "",
): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, i) =>
      widths[i] = Math.max(widths[i] ?? 0, displayWidth(cell))
    );
  }
  const padded = (cell: string, i: number): string =>
    cell + " ".repeat((widths[i] ?? 0) - displayWidth(cell));
  return rows.map((row) => (indent + row.map(padded).join("  ")).trimEnd())
    .join("\n");
}

export function isInteractive(): boolean {
  return Deno.stdin.isTerminal();
}

async function* chunksOfStdin(): AsyncGenerator<Uint8Array> {
  let last = 0x0a;
  for (const buffer = new Uint8Array(4096);;) {
    const count = await Deno.stdin.read(buffer);
    if (count === null) break;
    last = buffer[count - 1] ?? last;
    yield buffer.slice(0, count);
  }
  if (last !== 0x0a) yield Uint8Array.of(0x0a);
}

let lines: AsyncGenerator<string> | undefined;

/** The next line of standard input, if there is one. */
async function readLine(): Promise<string | undefined> {
  const { value } = await (lines ??= readLines(chunksOfStdin())).next();
  return value?.replace(/\r$/, "");
}

async function readUnseen(prompt: () => void): Promise<string | undefined> {
  const decoder = new TextDecoder();
  let typed: string[] = [];
  Deno.stdin.setRaw(true);
  try {
    prompt();
    for await (const chunk of chunksOfStdin()) {
      for (const key of decoder.decode(chunk, { stream: true })) {
        if (key === "\r" || key === "\n") return typed.join("");
        if (key === KEY.interrupt || key === KEY.end) return undefined;
        typed = key === KEY.kill
          ? []
          : KEY.erase.includes(key)
          ? typed.slice(0, -1)
          : [...typed, key];
      }
    }
  } finally {
    Deno.stdin.setRaw(false);
    console.error();
  }
}

/** Asks at the terminal or, without one, takes the next line of standard input. */
export async function ask(
  label: string,
  { secret } = { secret: false },
): Promise<string> {
  const prompt = (): void => {
    if (isInteractive()) {
      Deno.stderr.writeSync(new TextEncoder().encode(`${plain(label)}: `));
    }
  };
  const unseen = secret && isInteractive();
  if (!unseen) prompt();
  const answer = await (unseen ? readUnseen(prompt) : readLine());
  if (answer === undefined) {
    throw new Problem("invalid", `${label} was not given on standard input`);
  }
  return answer;
}
