// The samples are in the layout that the tools of Debian 12 and 13 print.
import { assert, fc, test } from "@tickbird/testing";
import {
  namingInJournal,
  namingPattern,
  signInInJournal,
  signInInLast,
  signInInLastlog,
  signInPattern,
} from "./records.ts";

const TIME = Date.parse("2026-12-01T08:16:54Z");
const HEADING =
  "Username         Port     From                                       Latest \n";
const entry = (MESSAGE) =>
  `${JSON.stringify({ __REALTIME_TIMESTAMP: `${TIME}123`, MESSAGE })}\n`;
const onTerminal = (terminal, address) => ({
  time: TIME,
  service: "terminal",
  terminal,
  address,
});

test("lastlog and lastlog2 give the time, the terminal and the host", () => {
  const read = (row) => signInInLastlog(`${HEADING}${row}\n`);
  assert.deepEqual(
    read(
      "lim              pts/0    192.0.2.7                                 Tue Dec  1 08:16:54 +0000 2026",
    ),
    onTerminal("pts/0", "192.0.2.7"),
  );
  assert.deepEqual(
    read(
      "lim              tty1                                               Tue Dec  1 09:16:54 +0100 2026",
    ),
    onTerminal("tty1", undefined),
  );
  assert.deepEqual(
    read(
      "a_very_long_name_of_thirty_chars ssh      ::1                                        Tue Dec  1 08:16:54 +0000 2026",
    ),
    { time: TIME, service: "ssh", address: "::1" },
  );
  assert.equal(
    read(
      "ada                                                                  **Never logged in**",
    ),
    undefined,
  );
  assert.equal(signInInLastlog(""), undefined);
});

test("last gives the newest entry that is a sign-in by that user", () => {
  const lines = [
    "lim      pts/3        tmux(812).%0     2026-12-02T10:00:00+00:00   still logged in",
    "dana     tty1                          2026-12-02T09:00:00+00:00   still logged in",
    "reboot   system boot  6.1.0-30-amd64   2026-12-02T08:00:00+00:00   still running",
    "lim      pts/1        127.0.0.1        2026-12-01T08:16:54+0000  - 2026-12-01T09:16:54+0000   (01:00)",
    "",
    "wtmpdb begins 2026-12-01T08:16:54+0000",
  ].join("\n");
  assert.deepEqual(
    signInInLast(lines, "lim"),
    onTerminal("pts/1", "127.0.0.1"),
  );
  for (const name of ["tty1", "reboot", "wtmpdb", "li"]) {
    assert.equal(signInInLast(lines, name), undefined, name);
  }
});

test("the journal's patterns find one name, and what they find is read back", () => {
  const names = fc.string({
    unit: fc.constantFrom(..."ab.$\\*@-é"),
    minLength: 1,
    maxLength: 4,
  });
  fc.assert(fc.property(names, names, (name, other) => {
    const accepted =
      `Accepted keyboard-interactive/pam for ${name} from ::1 port 5 ssh2`;
    const made = `new user: name=${name}, UID=1001, GID=1001`;
    assert.equal(
      new RegExp(signInPattern(other)).test(accepted),
      name === other,
    );
    assert.equal(new RegExp(namingPattern(other)).test(made), name === other);
    assert.doesNotMatch(
      `Invalid user ${accepted} from ::2 port 6`,
      new RegExp(signInPattern(name)),
    );
    assert.deepEqual(
      signInInJournal(entry([...new TextEncoder().encode(accepted)])),
      {
        time: TIME,
        service: "ssh",
        address: "::1",
        via: "keyboard-interactive",
      },
    );
    const eventOf = (message) => namingInJournal(entry(message), name).event;
    assert.deepEqual(
      [
        made,
        `change user name 'x' to '${name}'`,
        `change user name '${name}' to 'x'`,
        `delete user '${name}'`,
      ].map(eventOf),
      ["made", "renamed", "freed", "freed"],
    );
  }));
});
