import { assert, fc, test } from "@tickbird/testing";
import { canApply, renameInHosts } from "./hosts_file.ts";

const rename = (hosts, old, name) =>
  renameInHosts(hosts, { oldNames: [old], name, addresses: ["10.0.0.2"] });

test("only the machine's own names are replaced, and its domain is kept", () => {
  for (
    const [hosts, old, name, ...expected] of [
      ["127.0.1.1\tweb # web", "web", "db", "web>db"],
      ["127.0.1.1 web.lan\tWEB www\r", "web", "db", "web.lan\tWEB>db.lan\tdb"],
      ["127.0.1.1 web", "web", "db.org", "web>db.org db"],
      ["10.0.0.2 web.lan web", "web.lan", "db.org", "web.lan web>db.org db"],
      ["::1 web", "web.lan", "db", "web>db"],
      ["127.0.1.1 web", "web", "web.org", "web>web.org web"],
      ["127.0.1.1 web db", "web", "db", "web db>db"],
      ["203.0.113.5 web", "web", "db", "web>db"],
      ["127.0.0.1 localhost", "localhost", "db"],
      ["127.0.0.1 web.ads.example web-2 myweb\n#::1 web", "web", "db"],
      ["10.0.0.9 web.other.example", "web", "db"],
    ]
  ) {
    const { edits } = rename(hosts, old, name);
    assert.deepEqual(edits.map((e) => `${e.from}>${e.to}`), expected, hosts);
  }
});

test("another machine's line is reported, and not changed", () => {
  assert.deepEqual(rename("::1 web\n10.0.0.8 web\n10.0.0.9 db", "web", "db"), {
    edits: [{ address: "::1", from: "web", to: "db" }],
    elsewhere: [
      { name: "web", address: "10.0.0.8" },
      { name: "db", address: "10.0.0.9" },
    ],
  });
});

test("whatever the line, the new name replaces the old, and the inverse finds its place", async () => {
  const names = fc.shuffledSubarray(["web.lan", "www", "db", "db.org", "x"]);
  const space = fc.constantFrom(" ", "\t", "  ");
  const name = fc.constantFrom("db", "db.org", "new");
  await fc.assert(
    fc.property(names, fc.nat(5), space, name, (names, at, space, name) => {
      const hosts = ["::1", ...names.toSpliced(at, 0, "web")].join(space);
      const { edits: [edit] } = rename(hosts, "web", name);
      assert.ok(canApply(hosts, edit));
      const after = hosts.replace(edit.from, edit.to);
      const words = after.split(/\s+/);
      assert.ok(words.includes(name) && !after.includes("web"), after);
      assert.ok(
        names.every((n) => n === "web.lan" || words.includes(n)),
        after,
      );
      assert.ok(canApply(after, { ...edit, from: edit.to }));
    }),
  );
});
