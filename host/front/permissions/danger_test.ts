import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { statementsOf } from "./statements.ts";

const dangers = (permissions) =>
  statementsOf(
    Manifest.parse({ name: "a.b", version: "1", api: 1, permissions }),
  ).flatMap(({ danger }) => danger ?? []);
const text = (pattern) => ({ x: { type: "text", pattern } });
const path = (under) => ({ x: { type: "path", under } });

test("a command that amounts to root is flagged, and a narrow one is not", () => {
  const cases = [
    ["interpreter", "/bin/sh", ["-c", "true"]],
    ["interpreter", "/usr/bin/python3.11", ["/opt/job.py"]],
    ["interpreter", "/usr/bin/find", ["/srv", "-exec", "true", ";"]],
    ["freeForm", "/usr/bin/touch", ["{x}"], text(".*")],
    ["freeForm", "/usr/bin/touch", ["/srv/{x}"], text("[a-z./]+")],
    ["freeForm", "/usr/bin/touch", ["{x}"], path("/")],
    ["systemFiles", "/usr/bin/tee", ["{root}/etc/cron.d/{x}"], text("[a-z]+")],
    ["systemFiles", "/bin/dd", ["of=//etc/motd"]],
    ["systemFiles", "/usr/bin/tee", ["/srv/../etc/motd"]],
    ["systemFiles", "/usr/bin/tee", ["{x}"], path("/etc/jobs")],
    ["systemFiles", "/usr/bin/tee", ["{x}"], {
      x: { type: "choice", choices: ["/srv/a", "/etc/sudoers"] },
    }],
    ["power", "/usr/sbin/usermod", ["-L", "{x}"], { x: { type: "user" } }],
    ["tickbird", "tickbird:approvePlugin", []],
    [undefined, "/usr/bin/touch", ["{root}/srv/jobs/{x}"], text("[a-z]+")],
    [undefined, "/usr/bin/touch", ["{x}"], path("/srv/jobs")],
  ];
  for (const [danger, program, args, params] of cases) {
    assert.equal(
      dangers({ commands: { c: { program, args, params } } })[0],
      danger,
      `${program} ${args}`,
    );
  }
  const disguised = {
    program: "/bin/true",
    underRoot: { program: "/bin/bash" },
  };
  assert.deepEqual(dangers({ commands: { disguised } }), ["interpreter"]);
});

test("secrets are flagged together with a way out, and an unknown root query always", () => {
  const network = ["example.org:443"];
  const curl = { program: "/usr/bin/curl" };
  assert.deepEqual(dangers({ read: ["/etc/shadow"] }), []);
  assert.deepEqual(dangers({ read: ["/srv/"], network }), []);
  for (const secret of ["/etc/shadow", "/etc/", "/home/ada/.ssh/"]) {
    assert.deepEqual(dangers({ read: [secret], network }), ["secrets"]);
    assert.deepEqual(dangers({ read: [secret], queries: { curl } }), [
      "secrets",
    ]);
  }
  assert.deepEqual(
    dangers({ queries: { id: { program: "/usr/bin/id" } } }),
    [],
  );
  assert.deepEqual(
    dangers({ queries: { id: { program: "/opt/report", asRoot: true } } }),
    ["unconfirmed"],
  );
});
