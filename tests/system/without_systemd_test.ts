import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";

/** As in the demo, another tree is administered, and it belongs to a user without a name. */
const practice = shared(() =>
  startContainer({
    flags: ["--root", "/srv/practice"],
    prepare: `${installUnits({ "nginx.service": daemon() })}
systemctl start nginx; logger really; journalctl --sync
mkdir -p /srv/practice/etc; cp /etc/{passwd,group,shadow} /srv/practice/etc
chown -R 60000 /srv/practice`,
  })
);

test("practice shows real units and logs, and changes nothing", async () => {
  const { root, sh } = await practice();
  const { state } = await root.attrs("UnitCategory", "nginx.service");
  assert.equal(state, "running");
  assert.equal(
    (await root.list("LogCategory", { filter: "really" })).length,
    1,
  );
  await assert.rejects(
    root.run("StopUnitTask", {}, "nginx.service"),
    /only on the real machine/,
  );
  await sh("systemctl is-active nginx");
}, needs("container"));

test("what is absent is named, and the rest works", async () => {
  const { root, sh } = await practice();
  const services = () =>
    root.call("sysadm/services", { action: "list_services" });
  const logs = () => root.list("LogCategory");
  const fails = (call, reason) =>
    until(() => assert.rejects(call, { code: 503, reason }).then(() => true));

  await sh("mv /run/systemd/system /run/systemd/hidden");
  await fails(services, /need systemd, and this machine was not started with/);
  await logs();
  await sh("mv /run/systemd/hidden /run/systemd/system");
  await until(services);

  await sh(`systemctl stop systemd-journald{,-dev-log}.socket systemd-journald
rm -rf /{run,var}/log/journal`);
  await fails(logs, /journal, and this machine has none/);
  await sh("mv /bin/journalctl{,.away}; mv /bin/systemctl{,.away}");
  await fails(logs, /journalctl is not installed/);
  await fails(services, /need systemd, and it is not installed/);
  assert.ok((await root.selectors("UserAccountCategory")).includes("ada"));
}, needs("container"));
