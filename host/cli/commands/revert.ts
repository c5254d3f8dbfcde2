import { resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Helper } from "../../broker/helpers/jobs.ts";
import {
  idsWith,
  PROBATION_FOLDER,
} from "../../broker/helpers/probation_files.ts";
import { execute } from "../../broker/programs/execute.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { defineCommand } from "../console/command.ts";
import { print } from "../console/terminal.ts";
import { build } from "../launch/build.ts";
import { defaultStateFolder } from "../places/paths.ts";

export const commands = {
  revert: defineCommand({
    summary:
      "Reverts every change that is waiting to be kept. It needs no server.",
    flags: STATE_FLAG,
    skipsFaultyLines: true,
    notes:
      "The Debian package runs this at each boot. The server logs each revert when it next runs.",
    async run({ state = defaultStateFolder() }) {
      const stateFolder = resolve(state);
      const folder = `${stateFolder}/${PROBATION_FOLDER}`;
      // Ids sort by time, and the newest change must go first.
      const ids = [".json", ".reverting"].flatMap((ending) =>
        idsWith(folder, ending)
      ).sort().reverse();
      if (ids.length === 0) return print("No change is waiting to be kept.");
      const helper = new Helper({ built: await build(), stateFolder });
      const faults: string[] = [];
      for (const id of ids) {
        Deno.writeTextFileSync(`${folder}/${id}.now`, "");
        let said = "";
        const exitCode = await execute(helper.guarding(folder, id), {
          signal: new AbortController().signal,
          onOutput: (text) => said += text,
        });
        if (exitCode !== 0) faults.push(`Cannot revert run ${id}: ${said}`);
        else print(`Ran the revert of run ${id}; Activity has its result.`);
      }
      if (faults.length > 0) throw new Problem("failed", faults.join("\n"));
    },
  }),
};
