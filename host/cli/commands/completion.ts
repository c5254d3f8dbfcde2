import { type Commands, defineCommand } from "../console/command.ts";

/** A bash script that completes commands and flags, and paths wherever a value is due. */
function completionScript(commands: Commands): string {
  const names = Object.keys(commands).map((name) => name.split(" "));
  const groups = Map.groupBy(names, ([first]) => first);
  const flagCases = Object.entries(commands).map(([name, { flags }]) => {
    const words = [...Object.keys(flags), "help"].map((flag) => `--${flag}`);
    return `    "${name} "*) flags="${words.join(" ")}" ;;`;
  });
  const groupCases = [...groups].filter(([, [name]]) => name?.[1])
    .map(([first, all]) =>
      `    "${first} ") words="${all.map(([, second]) => second).join(" ")}" ;;`
    );
  return `# Completion for bash. It is printed by: tickbird completion
_tickbird() {
  local current=\${COMP_WORDS[COMP_CWORD]} words= flags=
  case "\${COMP_WORDS[*]:1:COMP_CWORD-1} " in
    " ") words="${[...groups.keys()].join(" ")}" flags="--help --version" ;;
${[...groupCases, ...flagCases].join("\n")}
  esac
  if [[ $current == -* ]]; then words=$flags; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _tickbird tickbird`;
}

export function completionCommands(all: () => Promise<Commands>): Commands {
  return {
    completion: defineCommand({
      summary: "Prints the script that completes these commands in bash.",
      flags: {},
      notes: "To use it: source <(tickbird completion)",
      run: async () => console.log("%s", completionScript(await all())),
    }),
  };
}
