import { assert, fc, test } from "@tickbird/testing";
import { decodeCommand, decodeInput, encodeCommand } from "./command.ts";
import {
  changeTo,
  edited,
  jobsIn,
  pause,
  remove,
  resume,
  withJob,
} from "./crontab.ts";

const textOf = (characters) =>
  fc.string({ unit: fc.constantFrom(...characters), maxLength: 12 });
const command = textOf("a %\\'\"$#=é\t").map((text) => `x${text}`);
const blank = fc.constantFrom(" ", "\t", "  ", " \t");
const schedule = fc.constantFrom(
  "@reboot",
  "*/5 * * * *",
  "0  3\t* * 3#1",
  "61 0 1 jan mon",
);
const jobLine = (hasUsers) =>
  fc.tuple(
    fc.constantFrom("", " ", "#paused: "),
    schedule,
    blank,
    fc.constant(hasUsers ? "root\t" : ""),
    command,
  )
    .map((parts) => parts.join(""));
const otherLine = fc.oneof(
  fc.constantFrom(
    "",
    "  ",
    'MAILTO=""',
    "A = b c",
    "# 0 0 * * * old",
    "# ü\r",
    "#paused: lunch",
  ),
  textOf("a*1 @#=%\\\r"),
);
const crontab = fc.boolean().chain((hasUsers) =>
  fc.tuple(fc.array(fc.oneof(jobLine(hasUsers), otherLine)), jobLine(hasUsers))
    .map(([lines, last]) => ({
      hasUsers,
      text: [...lines, last, ""].join("\n"),
    }))
);
const crontabAndJob = fc.tuple(crontab, fc.nat()).map(([table, pick]) => {
  const jobs = jobsIn(table).filter((job) => job.schedule);
  return [table, jobs[pick % jobs.length]];
});
const jobAt = (table, text, line) =>
  jobsIn({ ...table, text }).find((job) => job.line === line);

test("any command comes back from a crontab as it was typed", async () => {
  await fc.assert(
    fc.property(command, fc.constantFrom("", "%in%put"), (typed, input) => {
      assert.deepEqual(decodeCommand(encodeCommand(typed) + input), {
        command: typed,
        input,
      });
    }),
    { numRuns: 1000 },
  );
  assert.equal(
    encodeCommand("date +%F; printf 'a\\n'"),
    "date +\\%F; printf 'a\\n'",
  );
  assert.equal(decodeInput("%one%50\\% \\n"), "one\n50% \\n\n");
});

test("changing or removing one job keeps every other line", async () => {
  await fc.assert(
    fc.property(crontabAndJob, command, ([table, job], command) => {
      const lines = table.text.split("\n");
      const wanted = {
        schedule: "1 2 3 4 5",
        user: table.hasUsers ? "ann" : "",
        command,
      };
      const text = edited(table, [job], changeTo(wanted));
      assert.deepEqual(
        text.split("\n").toSpliced(job.line, 1),
        lines.toSpliced(job.line, 1),
      );
      assert.partialDeepStrictEqual(jobAt(table, text, job.line), {
        ...wanted,
        input: job.input,
        isPaused: job.isPaused,
      });
      assert.equal(
        edited(table, [job], remove),
        lines.toSpliced(job.line, 1).join("\n"),
      );
    }),
    { numRuns: 300 },
  );
});

test("saving a job as it is changes no byte, nor does a pause once it is resumed", async () => {
  await fc.assert(
    fc.property(crontabAndJob, ([table, job]) => {
      assert.equal(edited(table, [job], changeTo(job)), table.text);
      const text = edited(table, [job], pause);
      assert.deepEqual(jobAt(table, text, job.line), {
        ...job,
        isPaused: true,
      });
      assert.match(text.split("\n")[job.line], /^#/);
      if (!job.isPaused) {
        assert.equal(edited({ ...table, text }, [job], resume), table.text);
      }
    }),
    { numRuns: 300 },
  );
});

test("a new job goes on a line of its own, and the others keep their ids", async () => {
  await fc.assert(
    fc.property(crontab, command, fc.boolean(), (whole, command, isCut) => {
      const table = {
        ...whole,
        text: isCut ? whole.text.slice(0, -1) : whole.text,
      };
      const text = withJob(table, { schedule: "@daily", user: "ann", command });
      const jobs = jobsIn({ ...table, text });
      assert.ok(text.startsWith(whole.text));
      assert.deepEqual(jobs.slice(0, -1), jobsIn(table));
      assert.equal(jobs.at(-1).command, command);
      assert.equal(new Set(jobs.map(({ id }) => id)).size, jobs.length);
    }),
  );
});

test("a job has the variables that are set above it", () => {
  const text = `MAILTO=""\nA = ' b '\n@daily X=1 one\nA=c\n* * * * * two\n`;
  assert.deepEqual(
    jobsIn({ text, hasUsers: false }).map((
      job,
    ) => [job.command, Object.fromEntries(job.variables)]),
    [["X=1 one", { MAILTO: "", A: " b " }], ["two", { MAILTO: "", A: "c" }]],
  );
});
