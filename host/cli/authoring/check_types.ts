import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { sdkConfiguration } from "./editor_files.ts";
import type { Finding } from "./finding.ts";

/** Deno's type errors for `mod.ts` and whatever it imports. No code runs. */
export async function checkTypes(folder: string): Promise<Finding[]> {
  const config = Deno.makeTempFileSync({ suffix: ".json" });
  try {
    Deno.writeTextFileSync(
      config,
      JSON.stringify({ ...sdkConfiguration(), lock: false }),
    );
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [
        "check",
        "--quiet",
        "--no-remote",
        "--config",
        config,
        join(folder, "mod.ts"),
      ],
      env: { NO_COLOR: "1" },
    }).output();
    const report = new TextDecoder().decode(stderr);
    const findings = [
      ...report.matchAll(
        /^(?:TS\d+ \[ERROR\]|error): (.*)[^]*?^\s+at (file:.*):(\d+):\d+$/gm,
      ),
    ]
      .map(([, message = "", url = "", line]) => ({
        file: relative(folder, fileURLToPath(url)),
        line: Number(line),
        message,
      }));
    return success || findings.length > 0
      ? findings
      : [{ file: "mod.ts", line: 1, message: report.split("\n")[0] ?? "" }];
  } finally {
    Deno.removeSync(config);
  }
}
