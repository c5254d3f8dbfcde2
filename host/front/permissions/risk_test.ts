import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { statementsOf } from "./statements.ts";

const statements = (permissions) =>
  statementsOf(
    Manifest.parse({ name: "a.b", version: "1", api: 1, permissions }),
  );
function gradeOf(kind, x) {
  const [{ risk, danger, concern }] = statements({ [kind]: { x } });
  return [risk, danger ?? concern].join(" ").trim();
}
function running(line, x) {
  const [program, ...args] = line.split(" ");
  return { program, args, ...x && { params: { x } } };
}
const text = (pattern) => ({ type: "text", pattern });
const choice = (...choices) => ({ type: "choice", choices });
const WORD = text("[a-z0-9_-]+");

test("a root query is root unless all that it can become is known to read", () => {
  const grade = (line, x, more) =>
    gradeOf("queries", { ...running(line, x), asRoot: true, ...more });
  const reading = [
    ["/usr/sbin/nft list ruleset"],
    ["/usr/sbin/nft --json -a list table inet {x}", WORD],
    ["/usr/sbin/nft list {x}", choice("tables", "sets")],
    ["/usr/sbin/iptables -w -t nat -S"],
    ["/usr/sbin/sshd -T -C user={x}", { type: "user" }],
    ["/usr/bin/systemctl show --property=Id -- {x}", { type: "unit" }],
  ];
  for (const query of reading) {
    assert.equal(grade(...query), "medium reads", query[0]);
  }
  const others = [
    ["/usr/sbin/nft flush ruleset"],
    ["/opt/nft list ruleset"],
    ["/usr/sbin/nft list ruleset ; flush ruleset"],
    ["/usr/sbin/nft list {x}", text("ruleset; flush ruleset")],
    ["/usr/sbin/nft list {x}", text("[ -z]+")],
    ["/usr/sbin/nft list {x}", { type: "user" }],
    ["/usr/sbin/nft {x} ruleset", WORD],
    ["/usr/sbin/nft {x} ruleset", choice("list", "flush")],
    ["/usr/sbin/iptables -L -Z"],
    ["/usr/bin/crontab -u {x} -r", { type: "user" }],
    ["/usr/sbin/nft list ruleset", undefined, {
      underRoot: { program: "/bin/sh" },
    }],
    ["/usr/sbin/nft", { ...WORD, optional: true }, {
      args: [["list", "{x}"], "flush", "ruleset"],
    }],
  ];
  for (const query of others) {
    assert.equal(grade(...query), "root unconfirmed", Deno.inspect(query));
  }
});

test("changing the firewall is graded above listing it", () => {
  const insert = "/usr/sbin/nft insert rule inet f in tcp dport {x} accept";
  const grade = (...line) => gradeOf("commands", running(...line));
  assert.equal(grade(insert, { type: "integer" }), "high network");
  assert.equal(grade("/usr/sbin/mkfs.ext4 {x}", WORD), "high data");
  assert.equal(grade("/usr/bin/systemctl reload ssh"), "high services");
  assert.equal(grade("/usr/bin/touch /srv/{x}", WORD), "medium");
});

test("a file is graded by every path that it can have", () => {
  const under = (under) => ({ type: "path", under });
  const cases = [
    ["root rootFile", "/etc/sudoers.d/{x}"],
    ["root rootFile", "/etc/cron.d/backup"],
    ["root rootFile", "/var/spool/cron/crontabs/{x}"],
    ["root rootFile", "/etc/systemd/system/{x}.d/override.conf"],
    ["root rootFile", "/etc/pam.d/sshd"],
    ["root rootFile", "/etc/ssh/sshd_config.d/10-mine.conf"],
    ["root rootFile", "/etc/update-motd.d/10-mine"],
    ["root rootFile", "/home/{x}/.ssh/authorized_keys"],
    ["root rootFile", "/etc/{x}"],
    ["root rootFile", "/etc/sudo{x}"],
    ["root rootFile", "/{x}/crontab"],
    ["root rootFile", "/etc/{x}", choice("motd", "crontab")],
    ["root rootFile", "{x}", under("/etc")],
    ["root rootFile", "{x}", under("/")],
    ["high settings", "/etc/hosts"],
    ["high settings", "/etc/backup.d/{x}.conf"],
    ["high secretFile", "/etc/ssl/private/{x}.key"],
    ["medium", "/etc/motd"],
    ["medium", "/etc/motd.d/{x}"],
    ["medium", "/var/lib/notes/{x}"],
    ["medium", "{x}", under("/srv/site")],
  ];
  for (const [grade, path, x = WORD] of cases) {
    const command = { file: { path }, params: { x } };
    assert.equal(gradeOf("commands", command), grade, path);
  }
});

test("a file's checker and owning program are named, and count in its grade", () => {
  const motd = (more) => ({ file: { path: "/etc/motd", ...more } });
  const checked = (line) => gradeOf("commands", motd({ check: running(line) }));
  assert.equal(checked("/usr/sbin/nft -c -f {candidate}"), "medium");
  assert.equal(checked("/bin/cp {candidate} /etc/sudoers"), "root checker");
  assert.equal(checked("/bin/sh -c true"), "root interpreter");

  const x = motd({
    check: running("/bin/sh -n {candidate}"),
    through: {
      program: "/usr/bin/crontab",
      ...{ read: ["-l"], write: ["-"], remove: ["-r"], absent: "no crontab" },
    },
  });
  const [{ key, also, danger }] = statements({ commands: { x } });
  assert.deepEqual([key, danger], ["file.administrators", "interpreter"]);
  assert.deepEqual(also.map(({ subject }) => subject), [
    "/bin/sh -n {candidate}",
    ...["-l", "-", "-r"].map((word) => `/usr/bin/crontab ${word}`),
  ]);
});

test("a change through a container engine's socket amounts to root", () => {
  const to = (socket, method) => ({ request: { socket, method, path: "/x" } });
  assert.deepEqual([
    gradeOf("commands", to("/run/docker.sock", "POST")),
    gradeOf("commands", to("/run/podman/podman.sock", "DELETE")),
    gradeOf("commands", to("/run/shop.sock", "POST")),
    gradeOf("queries", to("/run/docker.sock", "GET")),
    gradeOf("queries", to("/run/shop.sock", "GET")),
  ], [
    "root engine",
    "root engine",
    "high socket",
    "high containers",
    "medium",
  ]);
});

test("a secret file, or a socket, and a network are a way for secrets to leave", () => {
  const leakWith = (permissions) =>
    statements({ ...permissions, network: ["example.org:443"] }).at(-1).danger;
  const writing = (file) => leakWith({ commands: { x: { file } } });
  assert.equal(writing({ path: "/etc/motd" }), undefined);
  assert.equal(writing({ path: "/srv/key", secret: true }), "secrets");
  const request = { socket: "/run/docker.sock", path: "/containers/json" };
  assert.equal(leakWith({ queries: { x: { request } } }), "secrets");
});

test("a description is one short line", () => {
  const described = (description) =>
    statements({ queries: { x: { program: "/bin/true", description } } })[0]
      .description;
  assert.equal(described(" List\n\u202Ethe rules "), "List the rules");
  assert.equal(described("a".repeat(5000)).length, 201);
});
