import { Problem, type ProblemCode } from "../../plugins/sdk/problem.ts";
import { log } from "../broker/log.ts";
import { isRunByTask } from "../launch/stop_signal.ts";
import { columns, type Command, helpFor, invoke } from "./command.ts";

type Commands = Readonly<Record<string, Command>>;

/** Loaded when named: `serve` becomes the broker, which should hold no other command's code. */
const GROUPS: Readonly<Record<string, () => Promise<{ commands: Commands }>>> =
  {
    serve: () => import("./serve.ts"),
    demo: () => import("./serve.ts"),
    link: () => import("./link.ts"),
    task: () => import("./task.ts"),
    items: () => import("./items.ts"),
    plugin: () => import("./plugin.ts"),
    resources: () => import("./resources.ts"),
  };

const EXIT_CODES: Readonly<Record<ProblemCode, number>> = {
  failed: 1,
  invalid: 2,
  tooLarge: 2,
  unauthorized: 3,
  forbidden: 3,
  throttled: 3,
  notFound: 4,
  conflict: 5,
  unavailable: 6,
};

const EXIT_HELP =
  `Exit codes: 0 success, 1 a command failed, 2 bad input, 3 not allowed, 4 not found,
5 the present state forbids it, 6 the server or something that it needs is unavailable.`;

function overview(commands: Commands): string {
  const rows = Object.entries(commands).map((
    [name, { summary }],
  ) => [name, summary]);
  return [
    "Usage: tickbird <command> [flags]",
    columns(rows, "  "),
    "Each command has --help.",
    EXIT_HELP,
  ].join("\n\n");
}

async function run(words: string[]): Promise<void> {
  const [first = "--help"] = words;
  const wantsHelp = (word: string): boolean =>
    word === "--help" || word === "-h";
  if (wantsHelp(first) || first === "help") {
    const groups = await Promise.all(
      Object.values(GROUPS).map((load) => load()),
    );
    return console.log(
      overview(Object.assign({}, ...groups.map(({ commands }) => commands))),
    );
  }
  const group = Object.hasOwn(GROUPS, first)
    ? await GROUPS[first]?.()
    : undefined;
  if (!group) {
    throw new Problem(
      "invalid",
      `There is no command ${first}; see tickbird --help`,
    );
  }
  const [name, command] = Object.entries(group.commands)
    .find(([name]) =>
      name.split(" ").every((word, index) => word === words[index])
    ) ?? [];
  if (words.some(wantsHelp)) {
    return console.log(
      name && command ? helpFor(name, command) : overview(group.commands),
    );
  }
  if (!name || !command) {
    throw new Problem(
      "invalid",
      `Say ${Object.keys(group.commands).join(", or ")}`,
    );
  }
  await invoke(name, { command, words: words.slice(name.split(" ").length) });
}

/** Runs a command and gives its exit code. A failure is one line on standard error. */
export async function runCommandLine(words: string[]): Promise<number> {
  try {
    // `deno task` runs in the checkout, and paths are meant from where the person is.
    if (isRunByTask()) Deno.chdir(Deno.env.get("INIT_CWD") ?? ".");
    await run(words);
    return 0;
  } catch (error) {
    // Whoever reads the output has all that they want, as with `| head`.
    if (error instanceof Deno.errors.BrokenPipe) return 0;
    const { code, message } = Problem.from(error);
    log(message);
    return EXIT_CODES[code];
  }
}
