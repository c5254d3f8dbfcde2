import { assert, fc, test } from "@tickbird/testing";
import { complaintOf, parseSimulation } from "./apt.ts";
import { parsePackages } from "./dpkg.ts";
import { isSecurity, parseOvertakenFixes, parsePhased } from "./policy.ts";

test("a simulation is read back, whatever apt adds to its lines", async () => {
  const version = fc.option(fc.stringMatching(/^\d[a-z0-9.+:~-]{0,9}$/), {
    nil: undefined,
  });
  const change = fc.record({
    name: fc.stringMatching(/^[a-z][a-z0-9+.-]{1,9}(:i386)?$/),
    from: version,
    to: version,
    origins: fc.subarray(["Debian:12.5/stable", "Some Vendor (LTS):1/any"]),
    broken: fc.constantFrom(
      "",
      " []",
      " [libc6:amd64 ]",
      " [a:amd64 on b:amd64] [c:amd64 ]",
    ),
  }).filter(({ from, to }) => !!(from || to));
  await fc.assert(
    fc.property(
      fc.uniqueArray(change, { selector: ({ name }) => name }),
      (changes) => {
        const lines = changes.map(({ name, from, to, origins, broken }) => {
          const old = from ? ` [${from}]` : "";
          const fresh = `(${to} ${origins.join(", ")} [amd64])`;
          return to
            ? `Inst ${name}${old} ${fresh}${broken}\nConf ${name} ${fresh}`
            : `Remv ${name}${old}${broken}`;
        });
        assert.deepEqual(
          parseSimulation(["Reading package lists...", ...lines].join("\n"))
            .changes,
          changes.map(({ name, from, to, origins }) => ({
            name,
            from,
            to,
            origins: to ? origins : [],
          }))
            .sort((a, b) => a.name < b.name ? -1 : 1),
        );
      },
    ),
  );
});

test("a package that is removed and put back is an upgrade", () => {
  assert.deepEqual(
    parseSimulation(
      "Remv a1 [1]\nInst a1 (2 Ubuntu:24.04/noble-security [all])\n",
    ).changes
      .map(({ from, to, origins }) => [from, to, origins.some(isSecurity)]),
    [["1", "2", true]],
  );
});

test("only a fix between the installed version and the candidate counts", () => {
  const entry = (name, fixed) =>
    `${name}:\n  Installed: 2\n  Candidate: 4\n  Version table:\n` +
    [5, 4, 3, 2, 1].map((version) =>
      `${version === 2 ? " ***" : "    "} ${version} 500\n` +
      `        500 http://my-security/ ${
        version === fixed ? "x-security" : "x"
      }/main amd64 Packages\n`
    ).join("");
  const policy = [1, 2, 3, 4, 5].map((fixed) => entry(`in${fixed}:i386`, fixed))
    .join("");
  assert.deepEqual([...parseOvertakenFixes(policy)], ["in3:i386", "in4:i386"]);
});

test("packages are named as apt names them", () => {
  const rows = [
    ["dpkg", "amd64", "1", "install", "installed", "2", "admin", "a"],
    ["libc6:amd64", "amd64", "1", "hold", "installed", "", "", "b"],
    ["libc6:i386", "i386", "1", "hold", "unpacked", "", "", "c\td"],
    ["gone", "all", "", "purge", "not-installed", "", "", ""],
  ];
  assert.deepEqual(
    parsePackages(rows.map((row) => `${row.join("\t")}\n`).join("")).map((
      { name, state, summary },
    ) => [name, state, summary]),
    [["dpkg", "installed", "a"], ["libc6", "held", "b"], [
      "libc6:i386",
      "unfinished",
      "c d",
    ]],
  );
});

test("what apt keeps back or downgrades is read from its lists", async () => {
  const version = fc.stringMatching(/^\d[a-z0-9.+:~-]{0,9}$/);
  const entry = fc.record({
    name: fc.stringMatching(/^[a-z][a-z0-9+.-]{1,9}(:i386)?$/),
    from: version,
    to: version,
    list: fc.nat(3),
  });
  const headings = [
    "upgrades have been deferred due to phasing",
    "packages have been kept back",
    "packages will be upgraded",
    "packages will be DOWNGRADED",
  ];
  await fc.assert(
    fc.property(
      fc.uniqueArray(entry, { selector: ({ name }) => name }),
      (entries) => {
        const within = (...lists) =>
          lists.flatMap((at) => entries.filter(({ list }) => list === at));
        const { kept, changes } = parseSimulation([
          ...headings.flatMap((heading, at) => [
            `The following ${heading}:`,
            ...within(at).map(({ name, from, to }) =>
              `   ${name} (${from} => ${to})`
            ),
          ]),
          ...within(2, 3).map(({ name, from, to }) =>
            `Inst ${name} [${from}] (${to} x [all])`
          ),
          "",
        ].join("\n"));
        assert.deepEqual(
          kept,
          within(0, 1).map(({ name, from, to }) => ({
            name,
            from,
            to,
            origins: [],
          })),
        );
        assert.deepEqual(
          changes.filter(({ isDowngrade }) => isDowngrade).map(({ name }) =>
            name
          ),
          within(3).map(({ name }) => name).sort(),
        );
      },
    ),
  );
});

test("every line of every error is kept, and no warning is", async () => {
  const lines = fc.array(fc.stringMatching(/^[a-z]{1,8}$/), { minLength: 1 });
  const message = fc.record({ kind: fc.constantFrom("E", "W", "N"), lines });
  await fc.assert(fc.property(fc.array(message), lines, (others, last) => {
    const messages = [...others, { kind: "E", lines: last }];
    const stderr = messages.map(({ kind, lines }) =>
      `${kind}: ${lines.join("\n   ")}\n`
    ).join("");
    assert.equal(
      complaintOf("", stderr),
      messages.filter(({ kind }) => kind === "E").map(({ lines }) =>
        lines.join(" ")
      ).join(". "),
    );
  }));
});

test("only a phased candidate makes a package phased", () => {
  const entry = (name, candidate) =>
    `${name}:\n  Candidate: ${candidate}\n  Version table:\n     3 500 (phased 10%)\n     2 500\n`;
  assert.deepEqual([...parsePhased(entry("a", 3) + entry("b", 2))], ["a"]);
});
