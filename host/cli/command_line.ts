import { Problem } from "../../plugins/sdk/problem.ts";
import { productVersion } from "../launch/paths.ts";
import { isRunByTask } from "../launch/stop_signal.ts";
import { type Commands, helpFor, invoke } from "./command.ts";
import { completionCommands } from "./completion.ts";
import { configured } from "./configuration.ts";
import { EXIT_HELP, exitCodeOf } from "./exit_code.ts";
import { columns } from "./terminal.ts";

/** Loaded when named, so that no command waits for another's libraries. */
const GROUPS: Readonly<Record<string, () => Promise<{ commands: Commands }>>> =
  {
    serve: () => import("./serve.ts"),
    demo: () => import("./serve.ts"),
    doctor: () => import("./doctor.ts"),
    link: () => import("./link.ts"),
    task: () => import("./task.ts"),
    items: () => import("./items.ts"),
    plugin: async () => ({
      commands: {
        ...(await import("./plugin.ts")).commands,
        ...(await import("./plugin_authoring.ts")).commands,
      },
    }),
    resources: () => import("./resources.ts"),
    completion: () =>
      Promise.resolve({ commands: completionCommands(everyCommand) }),
  };

async function commandsOf(...groups: string[]): Promise<Commands> {
  const loaded = await Promise.all(groups.map((name) => GROUPS[name]?.()));
  return Object.fromEntries(
    loaded.flatMap((group) => Object.entries(group?.commands ?? {}))
      .map(([name, command]) => [name, configured(command)]),
  );
}

export function everyCommand(): Promise<Commands> {
  return commandsOf(...Object.keys(GROUPS));
}

function overview(commands: Commands): string {
  const rows = Object.entries(commands).map((
    [name, { summary }],
  ) => [name, summary]);
  return [
    "Usage: tickbird <command> [flags]",
    columns(rows, "  "),
    "Each command has --help. tickbird --version names the release.",
    EXIT_HELP,
  ].join("\n\n");
}

async function run(words: string[]): Promise<void> {
  const [first = "--help"] = words;
  const wantsHelp = (word: string): boolean =>
    word === "--help" || word === "-h";
  if (first === "help") return run([...words.slice(1), "--help"]);
  if (wantsHelp(first)) {
    return console.log(overview(await everyCommand()));
  }
  if (first === "--version") return console.log(`tickbird ${productVersion()}`);
  if (!Object.hasOwn(GROUPS, first)) {
    throw new Problem(
      "invalid",
      `There is no command ${first}; see tickbird --help`,
    );
  }
  const commands = await commandsOf(first);
  const [name, command] = Object.entries(commands)
    .find(([name]) =>
      name.split(" ").every((word, index) => word === words[index])
    ) ?? [];
  if (words.some(wantsHelp)) {
    return console.log(
      name && command ? helpFor(name, command) : overview(commands),
    );
  }
  if (!name || !command) {
    throw new Problem(
      "invalid",
      `Say ${Object.keys(commands).join(", or ")}`,
    );
  }
  await invoke(name, { command, words: words.slice(name.split(" ").length) });
}

export function runCommandLine(words: string[]): Promise<number> {
  return exitCodeOf(() => {
    // `deno task` runs in the checkout, and paths are meant from where the person is.
    if (isRunByTask()) Deno.chdir(Deno.env.get("INIT_CWD") ?? ".");
    return run(words);
  });
}
