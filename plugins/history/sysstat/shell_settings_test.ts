import { assert, fc, test } from "@tickbird/testing";
import { settingOf, withSetting } from "./shell_settings.ts";

const line = fc.constantFrom(
  "",
  "# HISTORY=1",
  "HISTORY=7",
  'HISTORY="14" # two weeks',
  "\texport HISTORY='3'; ZIP=gzip",
  "HISTORY=",
  "OLD_HISTORY=9",
  'SADC_OPTIONS="-S DISK"',
);

function shellSays(text) {
  const { stdout } = new Deno.Command("/bin/sh", {
    args: ["-c", `${text}\nprintf %s "$HISTORY"`],
    clearEnv: true,
  }).outputSync();
  return new TextDecoder().decode(stdout);
}

test("a setting is read and written as the shell sees it, in one line", async () => {
  await fc.assert(
    fc.property(fc.array(line, { maxLength: 6 }), (lines) => {
      const text = lines.join("\n");
      assert.equal(settingOf(text, "HISTORY") ?? "", shellSays(text));
      const after = withSetting(text, { key: "HISTORY", value: "31" });
      assert.equal(shellSays(after), "31");
      const changed = lines.filter((old, at) => after.split("\n")[at] !== old);
      assert.ok(changed.length <= 1);
      assert.equal(withSetting(after, { key: "HISTORY", value: "31" }), after);
    }),
    { numRuns: 30 },
  );
});
