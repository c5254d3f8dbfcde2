import { Problem } from "../../../plugins/sdk/problem.ts";
import { checkCertificate } from "../doctor/certificate.ts";
import { type Diagnosis, failed, ok } from "../doctor/diagnosis.ts";
import { checkPam } from "../doctor/pam.ts";
import { checkTools } from "../doctor/tools.ts";
import { checkWalls } from "../doctor/walls.ts";
import { build } from "../launch/build.ts";
import { frontAccount, missingTools } from "../launch/preflight.ts";
import { temporaryFolder } from "../places/temporary_folder.ts";
import { Stage } from "../../broker/confinement/stage.ts";
import { defineCommand } from "../console/command.ts";
import {
  SERVE_FLAGS,
  type Settings,
  settingsFrom,
} from "../settings/serve_flags.ts";
import { columns, plain, print, printJson } from "../console/terminal.ts";
import { checkAdministrators } from "../doctor/administrators.ts";

function checkFrontUser(name: string): Promise<Diagnosis[]> {
  return frontAccount(name).then(
    () => [ok(`the web server runs as ${name}`)],
    (error) => [failed(
      Problem.from(error).message,
      "Make a system account for it alone, name that, and run the server as root.",
    )],
  );
}

async function examine(
  settings: Settings,
): Promise<Record<string, Diagnosis[]>> {
  const plainChecks = {
    Tools: checkTools(),
    Certificate: await checkCertificate(settings),
  };
  // The other checks run those tools.
  if (missingTools().length > 0) return plainChecks;
  // Not the state folder, whose stage may be a running server's.
  using scratch = temporaryFolder("doctor");
  using stage = await Stage.create(await build(), scratch.path);
  return {
    ...plainChecks,
    PAM: await checkPam(stage),
    Admins: await checkAdministrators(settings.adminGroups),
    Walls: await checkWalls(stage),
    ...settings.frontUser && { User: await checkFrontUser(settings.frontUser) },
  };
}

export const commands = {
  doctor: defineCommand({
    summary:
      "Checks what the server needs, and says how to mend what is amiss.",
    flags: { ...SERVE_FLAGS, json: { help: "Print JSON" } },
    notes:
      "Run it as you would the server: as the same user, with the same flags. It exits with 1 if a check fails; a warning is no failure.",
    async run(flags) {
      const checks = Object.entries(await examine(settingsFrom(flags)))
        .flatMap(([check, all]) => all.map((one) => ({ check, ...one })));
      const rows = checks.flatMap((one) => [
        [one.verdict, one.check, plain(one.found)],
        ...one.verdict === "ok" ? [] : [["", "", plain(one.mend)]],
      ]);
      if (flags.json) printJson({ checks });
      else print(columns(rows));
      const failures = checks.filter(({ verdict }) => verdict === "failed");
      if (failures.length > 0) {
        const names = new Set(failures.map(({ check }) => check));
        throw new Problem("failed", `These failed: ${[...names].join(", ")}`);
      }
    },
  }),
};
