import { assert, fc, test } from "@tickbird/testing";
import {
  commandIn,
  serviceText,
  timerText,
  withCommand,
  withSchedule,
} from "./unit_files.ts";

test("any command comes back from a service's file as it was typed", async () => {
  const command = fc.string({
    unit: fc.constantFrom(..."a %\\'\"$&;é"),
    minLength: 1,
  });
  const service = (command) =>
    serviceText({ name: "n", user: "root", command });
  await fc.assert(
    fc.property(command, command, (first, second) => {
      assert.equal(commandIn(service(first)), first);
      assert.equal(withCommand(service(first), second), service(second));
    }),
    { numRuns: 500 },
  );
});

test("a file that says more than one line could is not taken for that line", () => {
  assert.equal(commandIn('ExecStart=/bin/sh -c "echo %h"\n'), undefined);
  assert.equal(
    commandIn('ExecStart=/bin/sh -c "a"\nExecStart=/bin/b\n'),
    undefined,
  );
  const timer = (schedule) => timerText({ name: "n", schedule });
  assert.equal(withSchedule(timer("daily"), "weekly"), timer("weekly"));
  assert.equal(
    withSchedule(timer("daily\nOnBootSec=5min"), "weekly"),
    undefined,
  );
});
