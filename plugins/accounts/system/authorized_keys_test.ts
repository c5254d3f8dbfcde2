import { assert, fc, test } from "@tickbird/testing";
import { fromRfc4716, parseAuthorizedKeys } from "./authorized_keys.ts";
import { faultOfOptions } from "./key_faults.ts";
import { keyPlacesOf, settingAgainst, SshdSettings } from "./sshd.ts";

const HEAD = Uint8Array.fromBase64("AAAAC3NzaC1lZDI1NTE5AAAAIA==");
const anyKey = fc.uint8Array({ minLength: 32, maxLength: 32 })
  .map((bytes) => new Uint8Array([...HEAD, ...bytes]).toBase64());
const anyText = fc.string({ unit: "grapheme" }).map((text) => text.trim());

test("a key is found behind options, and not in a comment or when cut short", async () => {
  const key = `AAAAC3NzaC1lZDI1NTE5AAAAI${"A".repeat(43)}`;
  const file = [
    `# ssh-ed25519 ${key}`,
    `from="a b",command="say \\"ssh-rsa x\\"" ssh-ed25519 ${key} my laptop\r`,
    `ssh-ed25519 ${key.slice(0, -4)}`,
    `ssh-rsa ${key}`,
    `  ssh-ed25519\t${key}`,
  ];
  assert.deepEqual(
    (await parseAuthorizedKeys(file.join("\n"))).map((
      { line, options, comment },
    ) => [line, options, comment]),
    [
      [2, 'from="a b",command="say \\"ssh-rsa x\\""', "my laptop"],
      [5, "", ""],
    ],
  );
});

test("no command or comment hides a key, or changes what is read as one", async () => {
  await fc.assert(
    fc.asyncProperty(anyKey, anyText, anyText, async (key, command, said) => {
      const quoted = `${command}.`.replaceAll('"', '\\"');
      const options = `command="${quoted}",no-pty`;
      const comment = `a\u2028${said}z`;
      const [read] = await parseAuthorizedKeys(
        `${options} ssh-ed25519 ${key} ${comment}`,
      );
      assert.deepEqual(
        [read.options, read.key, read.comment, faultOfOptions(options)],
        [options, key, comment, undefined],
      );
    }),
  );
});

test("a key in the form of RFC 4716 is read however its lines are broken", async () => {
  const width = fc.integer({ min: 10, max: 72 });
  const ending = fc.constantFrom("\n", "\r\n", "\r");
  const anyComment = fc.stringMatching(/^\w[\w :@.-]{0,90}\w$/);
  await fc.assert(
    fc.property(anyKey, anyComment, width, ending, (key, comment, n, end) => {
      const broken = (text) => text.match(new RegExp(`.{1,${n}}`, "g"));
      const text = [
        "---- BEGIN SSH2 PUBLIC KEY ----",
        "Subject: someone",
        broken(`Comment: "${comment}"`).join(`\\${end}`),
        ...broken(key),
        "---- END SSH2 PUBLIC KEY ----",
      ].join(end);
      assert.equal(fromRfc4716(text), `ssh-ed25519 ${key} ${comment}`);
    }),
  );
});

test("an option that sshd does not know is found among any others", async () => {
  const known = fc.subarray(["restrict", "PTY", 'from="a,b"', 'command="a=,"']);
  const unknown = fc.stringMatching(/^x-[a-z-]{0,9}(="[a-z,]*")?$/);
  await fc.assert(fc.property(known, unknown, fc.nat(4), (list, odd, at) => {
    assert.equal(faultOfOptions(list.join()), undefined);
    assert.deepEqual(faultOfOptions(list.toSpliced(at, 0, odd).join()), [
      "option",
      odd,
    ]);
  }));
});

test("sshd's tokens are filled in once, whatever the name holds", async () => {
  const settings = new SshdSettings(
    "authorizedkeysfile /k/%u /k/%%u/%U %h/a b /k/%%u",
  );
  await fc.assert(fc.property(fc.stringMatching(/^n[%uhU$&]*$/), (name) => {
    assert.deepEqual(keyPlacesOf(settings, { name, uid: 7, home: "/h/" }), [
      { path: `/k/${name}`, isShared: false },
      { path: "/k/%u/7", isShared: false },
      { path: "/h/a", isShared: false },
      { path: "/h/b", isShared: false },
      { path: "/k/%u", isShared: true },
    ]);
  }));
});

test("the setting that keeps a user out is named", () => {
  const ann = { name: "ann", uid: 1000, groups: ["ann", "team"] };
  const cases = {
    "allowusers bob\nallowusers a?n@10.*": undefined,
    "allowusers bob an": "AllowUsers",
    "denyusers ann@10.*": undefined,
    "denyusers a*": "DenyUsers",
    "allowgroups sudo": "AllowGroups",
    "allowgroups te*\npermitrootlogin no": undefined,
    "denygroups team": "DenyGroups",
  };
  for (const [output, setting] of Object.entries(cases)) {
    assert.equal(
      settingAgainst(new SshdSettings(output), ann),
      setting,
      output,
    );
  }
});
