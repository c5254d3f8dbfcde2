import { assert, fc, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { inPresentForm } from "./former_calls.ts";

const manifestWith = (now) =>
  Manifest.parse({
    name: "test.notes",
    version: "2",
    api: 1,
    formerCalls: [{
      command: "put",
      params: { job: "(\\w+)", text: "([^]*)" },
      now,
    }],
    permissions: { commands: { write: { program: "/bin/true" } } },
  });
const manifest = manifestWith([{
  command: "write",
  params: { file: "/srv/{job}", text: "{text}" },
}]);

test("any stored text arrives as it was", () =>
  fc.assert(fc.property(
    fc.string({
      unit: fc.constantFrom("{job}", "$&", "\n", "\r", "é", "😀", "a"),
    }),
    (text) =>
      assert.deepEqual(
        inPresentForm([{ command: "put", params: { job: 7, text } }], manifest),
        [{ command: "write", params: { file: "/srv/7", text } }],
      ),
  )));

test("a call in any other form is left as it is", () => {
  const calls = [
    { command: "other", params: { job: "a", text: "" } },
    { command: "put", params: { job: "a" } },
    { command: "put", params: { job: "a", text: "", more: "" } },
    { command: "put", params: { job: "a\nb", text: "" } },
    { command: "put", params: { job: ["a"], text: "" } },
  ];
  assert.deepEqual(inPresentForm(calls, manifest), calls);
});

test("a manifest cannot lead a former call to nothing", () => {
  assert.throws(
    () => manifestWith([{ command: "gone", params: {} }]),
    /there is no command gone/,
  );
  assert.throws(
    () => manifestWith([{ command: "write", params: { file: "{name}" } }]),
    /nothing for \{name\}/,
  );
});
