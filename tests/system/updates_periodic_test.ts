import { assert, fc, test } from "@tickbird/testing";
import { needs } from "../support/needs.ts";
import { run, scratchFolder } from "../support/scratch.ts";
import {
  INSTALLS as key,
  parseSettings,
  withSetting,
} from "../../plugins/updates/system/periodic.ts";

const pieces = fc.array(fc.constantFrom(
  `${key} "0";`,
  `${key} "1"; // on`,
  `  ${key.toLowerCase()}   "7";`,
  `// ${key} "1";`,
  `/*\n${key} "0";\n*/`,
  `APT { Periodic { Unattended-Upgrade "0"; }; };`,
  `Other {\n${key} "0";\n};`,
  "#clear APT::Periodic;",
  "",
));

test(
  "apt reads a setting as it was set, whatever else the file holds",
  async () => {
    using folder = scratchFolder();
    const file = `${folder.path}/settings`;
    await fc.assert(
      fc.asyncProperty(
        pieces,
        fc.constantFrom("0", "1"),
        async (lines, value) => {
          const before = lines.join("\n");
          const after = withSetting(before, { key, value });
          assert.equal(withSetting(after, { key, value }), after);
          const now = after.split("\n");
          assert.ok(
            before.split("\n").filter((line, at) => line !== now[at]).length <=
              1,
          );
          Deno.writeTextFileSync(file, after);
          const { stdout } = await run(
            ["apt-config", "-c", file, "dump", "--format=%f=%v%n", key],
          );
          assert.equal(parseSettings(stdout).off.includes(key), value === "0");
        },
      ),
      { numRuns: 40 },
    );
  },
  needs("apt-config"),
);
