import { resolve } from "node:path";
import { backUp } from "../backup/back_up.ts";
import { restore } from "../backup/restore.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { defineCommand } from "../console/command.ts";
import { plain, print } from "../console/terminal.ts";
import { defaultStateFolder } from "../places/paths.ts";

const backup = defineCommand({
  summary: "Writes the state to one file. The server may be running.",
  takes: "FILE",
  flags: { ...STATE_FLAG, force: { help: "Replace FILE if it exists" } },
  notes:
    "FILE is a gzipped tar archive. It holds secrets, so only its owner can read it.",
  async run({ state = defaultStateFolder(), force = false }, [file = ""]) {
    await backUp(resolve(state), { file, force });
    print(plain(`Wrote the state in ${state} to ${file}.`));
  },
});

const restoreCommand = defineCommand({
  summary: "Puts a backup in the place of the state. Stop the server first.",
  takes: "FILE",
  flags: STATE_FLAG,
  notes: "What it replaces is kept, in a folder that it names.",
  async run({ state = defaultStateFolder() }, [file = ""]) {
    const { about, kept, revived } = await restore(resolve(state), file);
    const lines = [
      `Restored the backup made on ${about.machine} at ${about.made}.`,
      ...kept ? [`What it replaced is in ${kept}.`] : [],
      ...revived.length > 0
        ? ["These are back. Revoke any that should not be:"]
        : [],
      ...revived.map((words) => `  ${words}`),
    ];
    print(lines.map(plain).join("\n"));
  },
});

export const commands = { backup, restore: restoreCommand };
