import { assert, fc, test } from "@tickbird/testing";
import { scratchFolder, writeFiles } from "../../../tests/support/scratch.ts";
import { AdminGroups } from "./admin_groups.ts";
import { makesRoot } from "./sudoers.ts";

const ACCOUNTS = {
  "etc/passwd": "root:x:0:0:::\n",
  "etc/group": "sudo:x:27:\nwheel:x:1001:\nadmin:x:900:\n",
};

function groupsWith(files) {
  using folder = scratchFolder();
  return new AdminGroups([], writeFiles(folder.path, { ...ACCOUNTS, ...files }))
    .current();
}

test("a group counts where sudo lets it run anything as root", () => {
  const counts = [
    "%wheel ALL=(ALL:ALL) ALL",
    "%wheel\tALL = (ALL) NOPASSWD: SETENV: ALL # all of it",
    "ada, %wheel ALL=ALL",
    "%#1001 ALL=(root) \\\n  ALL",
    '"%wheel" ALL=(ALL) ALL\r',
    "User_Alias A = x : ADMINS = bob, %wheel\nCmnd_Alias EVERYTHING = ALL\nADMINS ALL=(ALL) EVERYTHING",
    `%wheel ${Deno.hostname()}=(ALL) ALL`,
    "%wheel ALL=(ALL) ALL\n%wheel ALL=(ALL) NOPASSWD: /bin/true",
  ];
  const countsNot = [
    "# %wheel ALL=(ALL) ALL",
    "wheel ALL=(ALL) ALL",
    "%wheel ALL=(ALL) /usr/bin/apt, /bin/ls ALL",
    "%wheel ALL=(postgres) ALL",
    "%wheel ALL=(:adm) ALL",
    "%wheel another.host.example=(ALL) ALL",
    "%wheel ALL=(ALL, !root) ALL",
    "%wheel, !%wheel ALL=(ALL) ALL",
    "%wheel ALL=(ALL) ALL\n%wheel ALL=(ALL) !ALL",
    "Defaults:%wheel env_keep=ALL",
    "User_Alias A = B\nUser_Alias B = A\nA ALL=ALL",
  ];
  for (const rule of counts) {
    assert.deepEqual(groupsWith({ "etc/sudoers": rule }), ["wheel"], rule);
  }
  for (const rule of countsNot) {
    assert.deepEqual(groupsWith({ "etc/sudoers": rule }), [], rule);
  }
});

test("included files count, but for those that sudo passes over", () => {
  assert.deepEqual(
    groupsWith({
      "etc/sudoers":
        "@includedir /etc/sudoers.d\n#include more\n@include sudoers-missing",
      "etc/more": "%sudo ALL=(ALL) ALL\n@include more",
      "etc/sudoers.d/ops": "%admin ALL=(ALL) ALL",
      "etc/sudoers.d/old.bak": "%wheel ALL=(ALL) ALL",
    }),
    ["sudo", "admin"],
  );
});

test("doas counts too, and with neither only the distribution's own group does", () => {
  assert.deepEqual(
    groupsWith({
      "etc/doas.conf": "permit persist :wheel\npermit :sudo cmd reboot",
    }),
    ["wheel"],
  );
  assert.deepEqual(groupsWith({}), ["sudo"]);
  assert.deepEqual(new AdminGroups(["ops"]).current(), ["ops"]);
});

test("no rules that never name a group make it root", async () => {
  const word = fc.constantFrom(
    "%sudo",
    "ALL",
    "=",
    "(",
    ")",
    ",",
    "!",
    ":",
    "A",
    "User_Alias",
    "root",
    "wheel",
    "%wheels",
  );
  const line = fc.array(word).map((words) => words.join(" "));
  await fc.assert(
    fc.property(
      fc.array(line),
      (sudo) =>
        !makesRoot({ sudo, paths: [] }, { name: "wheel", gid: 5, host: "h" }),
    ),
  );
});
