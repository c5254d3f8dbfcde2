// Other tests reboot, rename and upgrade the container, so it must be apart from this machine.
import { hostname } from "node:os";
import { assert, shared, test } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { startContainer } from "./container.ts";
import { needs } from "./needs.ts";

const container = shared(startContainer);

test("the container shares no namespace with this machine", async () => {
  const { sh, attempt } = await container();
  for (const kind of ["cgroup", "ipc", "mnt", "net", "pid", "user", "uts"]) {
    const path = `/proc/self/ns/${kind}`;
    assert.notEqual(await sh(`readlink ${path}`), Deno.readLinkSync(path));
  }
  assert.doesNotMatch(await sh("cat /proc/self/uid_map"), /^ *0 +0 /);
  assert.equal((await attempt(`test -e '${inProduct("main.ts")}'`)).code, 1);
  assert.equal(await sh("ls /sys/class/net"), "lo");
  assert.equal(await sh("systemctl is-system-running"), "running");
}, needs("container"));

test("a new name and a reboot stay in the container", async () => {
  const box = await container();
  const before = hostname();
  await box.sh("hostnamectl set-hostname renamed");
  await box.sh("timedatectl set-timezone Asia/Tokyo");
  assert.equal(hostname(), before);
  await box.attempt("systemctl reboot");
  assert.equal(await box.ended(), "reboot");
  assert.notEqual((await box.attempt("true")).code, 0);
  await box.bootAgain();
  const ada = await box.as("ada");
  assert.equal((await ada.call("rpc/identify", "")).hostname, "renamed");
  assert.equal(await box.sh("date +%Z"), "JST");
  assert.equal(await box.sh("journalctl -q --list-boots | wc -l"), "2");
}, needs("container"));
