// Real account files are old, odd, and not always the whole story.
import { assert, test, until } from "@tickbird/testing";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const USERS = "UserAccountCategory";
const EXTRA_USERS = "/usr/lib/libnss_extrausers.so.2";

const ODD_LINES = String.raw`
# added by hand in 2004

ann@corp:x:2001:100:Ann:/home/ann:/bin/sh
jorg:x:2002:100:J\xf6rg:/home/jorg:/bin/sh
bare:x:2003:100:::
toor:x:0:0::/root:/bin/sh
huge:x:4000000000:100::/:/bin/sh
__proto__:x:2004:100::/:/bin/sh
orphan:x:2005:9999::/:/bin/sh
not an entry
+@netgroup::::::
`;

test(
  "hand-edited files are listed as the system lists them, and other lines keep their bytes",
  async () => {
    const names = [
      "ann@corp",
      "jorg",
      "bare",
      "toor",
      "huge",
      "__proto__",
      "orphan",
    ];
    const prepare =
      `printf '${ODD_LINES}' >>/etc/passwd; printf '%s:*:12000::::::\\n' ${
        names.join(" ")
      } >>/etc/shadow; echo 'old:x:3000:ann@corp,ghost,' >>/etc/group`;
    await using machine = await startMachine({ prepare });
    const system = (await machine.sh(
      "getent -s files passwd | cut -d: -f1 | grep -v '^[+-]'",
    )).split("\n").toSorted();
    assert.deepEqual(await machine.root.selectors(USERS), system);
    assert.deepEqual(
      Object.keys(await machine.root.users("usershow")).toSorted(),
      system,
    );
    const attrs = (name) => machine.root.attrs(USERS, name);
    assert.deepEqual([
      (await attrs("jorg")).fullName,
      (await attrs("toor")).role,
      (await attrs("huge")).uid,
      (await attrs("orphan")).primaryGroup,
    ], ["Jörg", "administrator", 4000000000, "9999"]);

    const others = () =>
      machine.sh("grep -av '^ann@corp' /etc/passwd | md5sum");
    const before = await others();
    await machine.root.users("usermod", {
      name: "ann@corp",
      comment: "Ann B",
      password: "Hers now",
    });
    assert.equal(await others(), before);
    await machine.as("ann@corp", "Hers now");
    await machine.root.users("usermod", {
      name: "bare",
      comment: "Still no home",
    });
    await machine.root.users("groupmod", { name: "old", add_users: "jorg" });
    assert.deepEqual((await machine.root.users("groupshow")).old.users, [
      "ann@corp",
      "ghost",
      "jorg",
    ]);
  },
  ROOT,
);

test("people and system accounts are told apart by login.defs", async () => {
  await using machine = await startMachine({
    prepare: "useradd -u 600 veteran 2>/dev/null",
  });
  const people = await machine.root.watch("table", { category: USERS });
  const shows = (expected) =>
    people((model) => `${model?.rows.map(({ name }) => name)}` === expected);
  await shows("ada,dana,lim,root");
  await machine.sh(
    "echo 'UID_MIN 500' >>/etc/login.defs; echo 'SYS_UID_MAX 499' >>/etc/login.defs; sed -i '/:99[0-9]:/d' /etc/passwd",
  );
  await shows("ada,dana,lim,root,veteran");
}, ROOT);

test(
  "a password that this machine's hash would cut short is refused",
  async () => {
    await using machine = await startMachine({
      prepare: "echo 'ENCRYPT_METHOD DES' >>/etc/login.defs",
    });
    const before = await machine.entry("shadow", "lim");
    await assert.rejects(
      machine.root.users("usermod", { name: "lim", password: "ninechars" }),
      { field: "password", reason: /first 8 bytes/ },
    );
    assert.deepEqual(await machine.entry("shadow", "lim"), before);
  },
  ROOT,
);

test("listing many accounts starts no process", async () => {
  await using machine = await startMachine({
    prepare:
      'seq 2000 | awk \'{print "u"$1":x:"$1+5000":100::/:/bin/sh"}\' >>/etc/passwd',
  });
  await machine.root.list("GroupCategory");
  const nextPid = async () => Number(await machine.sh("echo $$"));
  const before = await nextPid();
  assert.ok(Object.keys(await machine.root.users("usershow")).length > 2000);
  await machine.root.view("table", { category: USERS });
  // Threads take numbers too.
  assert.ok(await nextPid() - before < 50);
}, ROOT);

test(
  "a directory user signs in, is found by exact name, is read-only, and blocks a namesake",
  async () => {
    await using machine = await startMachine();
    // A container lacks the module, and gets this machine's.
    if ((await machine.attempt(`test -e ${EXTRA_USERS}`)).code !== 0) {
      await machine.sh(`mkdir /var/lib/extrausers; cat >${EXTRA_USERS}`, {
        input: Deno.readFileSync(EXTRA_USERS),
      });
    }
    await machine.sh(`
    mount -t tmpfs -o mode=755 none /var/lib/extrausers
    useradd -s /bin/bash remote; echo "remote:${
      passwordOf("remote")
    }" | chpasswd
    for file in passwd shadow group; do
      grep ^remote: /etc/$file >/var/lib/extrausers/$file
      sed -i /^remote:/d /etc/$file
      sed -i "s/^$file:.*/$file: files extrausers/" /etc/nsswitch.conf
    done`);
    const { root } = machine;
    assert.deepEqual(
      Object.keys(await (await machine.as("remote")).users("usershow")),
      ["remote"],
    );
    assert.ok(!(await root.selectors(USERS)).includes("remote"));
    assert.deepEqual([
      await root.selectors(USERS, { filter: "remote" }),
      await root.selectors(USERS, { filter: "remot" }),
    ], [["remote"], []]);
    assert.deepEqual(
      (await root.view("shelf", { category: USERS, selectors: ["remote"] }))
        .tasks.filter((task) => task.takesOperands),
      [],
    );
    await assert.rejects(
      root.users("usermod", { name: "remote", comment: "x" }),
      { code: 409, reason: /directory/ },
    );
    await assert.rejects(root.users("userdelete", { name: "remote" }), {
      code: 409,
      reason: /directory/,
    });
    await assert.rejects(
      root.users("useradd", { name: "remote", password: "x" }),
      { code: 409, field: "name", reason: /directory/ },
    );
    await root.users("groupmod", { name: "lim", add_users: ["remote"] });
  },
  needs("root", EXTRA_USERS),
);

test(
  "a group shows as making administrators only while sudo's rules say so",
  async () => {
    await using machine = await startMachine({
      prepare: `useradd admin; mkdir -p /etc/sudoers.d
      printf '%s\\n' '%sudo ALL=(ALL) ALL' '@includedir /etc/sudoers.d' >/etc/sudoers`,
    });
    const role = async (name) => (await machine.root.attrs(USERS, name)).role;
    assert.deepEqual([await role("ada"), await role("admin")], [
      "administrator",
      "standard",
    ]);
    await machine.sh("echo '%admin ALL=(ALL) ALL' >/etc/sudoers.d/admin");
    await until(async () => await role("admin") === "administrator");
  },
  ROOT,
);
