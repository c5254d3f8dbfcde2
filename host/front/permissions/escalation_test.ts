import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { statementsOf } from "./statements.ts";

const escalationIn = (permissions) =>
  statementsOf(
    Manifest.parse({ name: "a.b", version: "1", api: 1, permissions }),
  )[0].escalation;
const ofCommand = (line, x, more) => {
  const [program, ...args] = line.split(" ");
  const params = x ? { x } : {};
  const c = { program, args, params, allow: "delegates", ...more };
  return escalationIn({ commands: { c } });
};
const ANY = { type: "text", pattern: ".*" };
const WORD = { type: "text", pattern: "[a-z]+" };
const [USER, UNIT] = [{ type: "user" }, { type: "unit" }];
const under = (under) => ({ type: "path", under });

test("a grant leads to root only through what the delegate may choose", () => {
  const cases = [
    ["program", "/bin/sh -c {x}", ANY],
    ["program", "/usr/bin/env A=b {x}", WORD],
    ["program", "/usr/bin/python3", ANY, { stdin: "{x}" }],
    ["units", "/bin/systemctl start -- {x}", UNIT],
    ["files", "/usr/bin/tee {x}", under("/etc")],
    ["files", "/usr/bin/tee /etc/cron.d/job", ANY, { stdin: "{x}" }],
    ["software", "/usr/bin/env A=b /usr/bin/apt-get install {x}", WORD],
    ["accounts", "/usr/bin/gpasswd --add={x} sudo", USER],
    ["accounts", "/usr/bin/passwd -d {x}", WORD],
    [undefined, "/bin/sh -c /opt/job sh {x}", ANY],
    [undefined, "/bin/sh -c {x}", { ...ANY, adminOnly: true, optional: true }],
    [undefined, "/bin/sh -c {x}", ANY, { allow: "administrators" }],
    [undefined, "/usr/bin/systemd-run --on-active=3 systemctl reboot"],
    [undefined, "/bin/systemctl stop -- {x}", UNIT],
    [undefined, "/usr/bin/tee {x}", under("/srv/site")],
    [undefined, "/usr/bin/tee /etc/motd", ANY, { stdin: "{x}" }],
    [undefined, "/usr/bin/apt-get --only-upgrade install {x}", WORD],
    [undefined, "/usr/bin/docker restart {x}", WORD],
    [undefined, "/usr/bin/passwd -d {x}", USER],
    [undefined, "/bin/sh -c {x}", ANY, {
      params: { x: ANY, as: USER },
      runAs: "as",
    }],
  ];
  for (const [way, ...command] of cases) {
    assert.equal(ofCommand(...command)?.way, way, Deno.inspect(command));
  }
});

test("a file leads to root if root obeys it, and a request if it shapes a container", () => {
  const wayOf = (c) =>
    escalationIn({ commands: { c: { allow: "delegates", ...c } } })?.way;
  const file = (path, x = WORD) => wayOf({ file: { path }, params: { x } });
  assert.equal(file("/etc/cron.d/{x}"), "files");
  assert.equal(file("/etc/motd"), undefined);
  assert.equal(file("/var/spool/cron/crontabs/{x}", USER), undefined);
  const post = (path, stdin) =>
    wayOf({
      request: { socket: "/run/docker.sock", method: "POST", path },
      params: { x: WORD },
      stdin,
    });
  assert.equal(post("/containers/create", '{"Image": "{x}"}'), "software");
  assert.equal(post("/containers/{x}/stop"), undefined);
});

test("a limit helps only if it is on the parameter that opens the way", () => {
  const start = "/bin/systemctl start {x}";
  assert.deepEqual(ofCommand(start, UNIT, { item: "x", privilege: "run" }), {
    privilege: "a.b.run",
    way: "units",
    items: ["debug-shell", "debug-shell.service"],
  });
  const params = { x: UNIT, y: WORD };
  assert.equal(ofCommand(start, UNIT, { params, item: "y" }).items, undefined);
});

test("a query leads to root if it reads secrets as root", () => {
  const q = {
    program: "/bin/cat",
    args: ["{x}"],
    params: { x: under("/etc") },
    privilege: "read",
  };
  const wayWith = (more) =>
    escalationIn({ queries: { q: { ...q, ...more } } })?.way;
  assert.deepEqual(
    [{ asRoot: true }, { asViewer: true }, {}].map(wayWith),
    ["files", undefined, undefined],
  );
});
