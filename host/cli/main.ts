// The entry of the command line.
import { Problem } from "../../plugins/sdk/problem.ts";
import { productVersion } from "./places/paths.ts";
import { isRunByTask } from "../broker/os/stop_signal.ts";
import { type Commands, helpFor, invoke } from "./console/command.ts";
import { completionCommands } from "./commands/completion.ts";
import { configured } from "./settings/configuration.ts";
import { exitCodeOf } from "../broker/os/exit_code.ts";
import { columns } from "./console/terminal.ts";

export const EXIT_HELP =
  `Exit codes: 0 success, 1 a command failed, 2 bad input, 3 not allowed, 4 not found,
5 the present state forbids it, 6 the server or something that it needs is unavailable.`;

/** Loaded when named, so that no command waits for another's libraries. */
const GROUPS: Readonly<Record<string, () => Promise<{ commands: Commands }>>> =
  {
    serve: () => import("./commands/serve.ts"),
    demo: () => import("./commands/serve.ts"),
    doctor: () => import("./commands/doctor.ts"),
    link: () => import("./commands/link.ts"),
    factors: () => import("./commands/factors.ts"),
    task: () => import("./commands/task.ts"),
    revert: () => import("./commands/revert.ts"),
    reload: () => import("./commands/reload.ts"),
    backup: () => import("./commands/backup.ts"),
    restore: () => import("./commands/backup.ts"),
    activity: () => import("./commands/activity.ts"),
    items: () => import("./commands/items.ts"),
    plugin: async () => ({
      commands: {
        ...(await import("./commands/plugin.ts")).commands,
        ...(await import("./commands/plugin_authoring.ts")).commands,
        ...(await import("./commands/plugin_archive.ts")).commands,
      },
    }),
    resources: () => import("./commands/resources.ts"),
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
