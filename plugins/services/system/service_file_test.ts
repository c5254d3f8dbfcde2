import { assert, fc, test } from "@tickbird/testing";
import { serviceFile } from "./service_file.ts";

const text = fc.string({ unit: fc.constantFrom(...`a%$"'\\\n\r\t\x01 ;#[=é`) });
const PLAIN = { command: "a", variables: ["A="], once: false, restart: "no" };

/** What systemd makes of a quoted word. Its escapes here are also JSON's. */
function unquoted(word) {
  assert.doesNotMatch(word.replaceAll("%%", ""), /%/);
  return JSON.parse(word).replaceAll("%%", "%");
}

test("any command and variable stay one line each, and read back as typed", async () => {
  await fc.assert(fc.property(text, text, (command, value) => {
    const file = serviceFile({ ...PLAIN, command, variables: [`A=${value}`] });
    assert.equal(
      file.split(/[\r\n]/).length,
      serviceFile(PLAIN).split("\n").length,
    );
    const script = unquoted(/^ExecStart=\/bin\/sh -c (.*)/m.exec(file)[1]);
    assert.ok(!script.replaceAll("$$", "").includes("$"));
    assert.equal(script.replaceAll("$$", "$"), command);
    assert.equal(unquoted(/^Environment=(.*)/m.exec(file)[1]), `A=${value}`);
  }));
});
