// What PC-BSD's Qt client sends, and the parts of each reply that it reads.
import { Buffer } from "node:buffer";
import { generateKeyPairSync, privateEncrypt } from "node:crypto";
import { assert, shared, test, until } from "@tickbird/testing";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ORIGIN = { origin: "sysadm-client" };
const sharedMachine = shared(() =>
  startMachine({
    prepare: "sed -i '/^wheel:/d; /^operator:/d' /etc/group /etc/gshadow",
  })
);
const onMachine = (name, body, ...programs) =>
  test(
    name,
    async () => body(await sharedMachine()),
    needs("root", ...programs),
  );

async function connect(machine, username) {
  const socket = await machine.socket({ headers: ORIGIN });
  assert.equal((await socket.call("rpc/identify", "")).type, "server");
  if (username) {
    await socket.call("rpc/auth", { username, password: passwordOf(username) });
  }
  return socket;
}

onMachine(
  "it signs in, and the control panel finds its pages",
  async (machine) => {
    const socket = await connect(machine, "ada");
    await socket.call("events/subscribe", "system-state");
    const classes = await socket.call("rpc/query", "simple-query");
    for (
      const name of [
        "rpc/settings",
        "sysadm/services",
        "sysadm/systemmanager",
        "sysadm/users",
      ]
    ) {
      assert.equal(classes[name], "read/write", name);
    }
  },
);

onMachine(
  "its Origin is a program's: any host name and the localhost rule, but no cookie",
  async (machine) => {
    const asLim = (headers) =>
      machine.sh(
        `setpriv --reuid=lim --regid=lim --clear-groups curl -sS -u lim: -X PUT -d '""' ` +
          `-o /dev/null -w '%{http_code}' ${
            headers.map((line) => `-H '${line}'`).join(" ")
          } ${machine.url}rpc/query`,
      );
    const [origin, host] = ["Origin: sysadm-client", "Host: box.example.org"];
    assert.equal(await asLim([origin, host]), "200");
    assert.equal(await asLim([host]), "403");
    assert.equal(await asLim(["Origin: http://sysadm-client"]), "403");
    assert.equal(await asLim([origin, "X-Forwarded-For: 192.0.2.1"]), "401");

    const response = await fetch(await machine.link(), { redirect: "manual" });
    await response.body?.cancel();
    const [cookie] = response.headers.get("set-cookie").split(";");
    const socket = await machine.socket({ headers: { ...ORIGIN, cookie } });
    await assert.rejects(socket.call("rpc/query", ""), { code: 401 });
  },
  "curl",
);

onMachine(
  "a refusal's reason is where the Users page looks for it",
  async (machine) => {
    const socket = await connect(machine, "ada");
    await assert.rejects(
      socket.users("useradd", { name: "lim", password: "a password" }),
      { error: /already a user lim/ },
    );
  },
);

onMachine(
  "the System Controls and Devices pages are filled, with nothing secret",
  async (machine) => {
    const socket = await connect(machine, "lim");
    const read = async (action) =>
      (await socket.call("sysadm/systemmanager", { action }))[action];
    const settings = await read("sysctllist");
    assert.equal(
      settings["vm.swappiness"],
      await machine.sh("cat /proc/sys/vm/swappiness"),
    );
    assert.ok(!("net.ipv4.tcp_fastopen_key" in settings));
    assert.deepEqual(
      Object.keys(await read("deviceinfo")).sort(),
      (await machine.attempt("ls /sys/bus/pci/devices")).stdout.match(/\S+/g)
        ?.sort() ?? [],
    );
  },
);

onMachine(
  "it comes back by key, and is cut off when the keys page revokes that",
  async (machine) => {
    const { publicKey, privateKey } = generateKeyPairSync("rsa", {
      modulusLength: 2048,
    });
    const pub_key = btoa(publicKey.export({ type: "spki", format: "pem" }));
    const first = await connect(machine, "ada");
    const settings = (action, args) =>
      first.call("rpc/settings", { action, ...args });
    await settings("register_ssl_cert", {
      pub_key,
      nickname: "Laptop",
      email: "",
    });

    const later = await connect(machine);
    const { test_string } = await later.call("rpc/auth_ssl", "");
    const encrypted_string = privateEncrypt(
      privateKey,
      Buffer.from(test_string),
    ).toString("base64");
    await later.call("rpc/auth_ssl", { encrypted_string });

    // The page takes a key's label from this line of the text.
    assert.match(
      (await settings("list_ssl_certs")).ada[pub_key],
      /^Nickname: Laptop\n/,
    );
    await settings("revoke_ssl_cert", { user: "ada", pub_key });
    await until(() => later.closed);
    assert.deepEqual(await settings("list_ssl_certs"), {});
  },
);

const newUser = (name, more) => ({
  name,
  password: "a password",
  home_dir: `/home/${name}`,
  shell: "/bin/csh",
  other_groups: ["wheel", "operator"],
  ...more,
});

onMachine(
  "a new user's FreeBSD defaults give way only where the machine lacks them",
  async (machine) => {
    const socket = await connect(machine, "ada");
    const hasCsh = (await machine.attempt("test -e /bin/csh")).code === 0;
    const { warning } = await socket.users("useradd", newUser("kim"));
    assert.match(warning, /no group wheel.* sudo.*no group operator/);
    assert.equal(warning.includes("/bin/csh"), !hasCsh);
    assert.equal(await machine.sh("id -Gn kim"), "kim sudo");
    assert.match(
      (await machine.entry("passwd", "kim"))[6],
      hasCsh ? /csh$/ : /bash$/,
    );

    await machine.grant("dana", "addUser");
    const delegate = await connect(machine, "dana");
    await assert.rejects(delegate.users("useradd", newUser("sly")), {
      code: 403,
      reason: /sudo/,
    });
    await assert.rejects(
      socket.users("useradd", newUser("odd", { shell: "/bin/nosh" })),
      { field: "shell" },
    );

    await machine.sh(
      "groupadd wheel; groupadd operator; echo /bin/csh >>/etc/shells",
    );
    await until(async () => "operator" in await socket.users("groupshow"));
    assert.deepEqual(await socket.users("useradd", newUser("wes")), {
      result: "success",
    });
    assert.equal(await machine.sh("id -Gn wes"), "wes wheel operator");
    assert.equal((await machine.entry("passwd", "wes"))[6], "/bin/csh");
  },
);

onMachine(
  "the home that stands for none is neither made nor moved to",
  async (machine) => {
    const socket = await connect(machine, "ada");
    // Previews, because the top folder is this machine's real one.
    const options = async (task, data, ...operands) =>
      (await socket.tasks("preview", { task, data, operands })).steps[0].argv;
    for (const home of ["/nonexistant", "/nonexistent"]) {
      const data = { userName: "nomad", password: "a password", home };
      assert.ok(
        (await options("DefineUserAccountTask", data)).includes(
          "--no-create-home",
        ),
      );
      assert.deepEqual(
        (await options("ModifyUserAccountTask", { home }, "lim")).slice(1),
        [`--home=${home}`, "--", "lim"],
      );
    }
  },
);

onMachine(
  "limited access gets an empty list of disks, since an error would be shown as disks",
  async (machine) => {
    const socket = await connect(machine, "lim");
    assert.deepEqual(await socket.users("personacrypt_listdevs"), {});
  },
);
