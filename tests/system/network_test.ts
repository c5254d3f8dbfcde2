// Real interfaces, routes and sockets, in the container's own network.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";

const options = needs("container");
const SLY_NAME = 'x",pid=1,fd=1\ny';
const open = sharedBrowser();
const container = shared(() =>
  startContainer({
    prepare: `
      ip link add lan address 02:00:00:00:00:07 type veth peer name far
      ip link add unplugged type veth peer name off
      ip link set lan alias 'To the <b>office</b>'
      for name in lan far unplugged; do ip link set $name up; done
      ip address add 198.51.100.7/27 dev lan valid_lft 3600 preferred_lft 3600
      ip address add 2001:db8::7/64 dev lan nodad
      ip route add default via 198.51.100.1 metric 50
      ip route add 203.0.113.0/24 table 7 nexthop via 198.51.100.2 nexthop via 198.51.100.3
      ip route add blackhole 203.0.113.9
      cat >/srv/listen <<'END'
        use IO::Socket::IP;
        open my $name, ">", "/proc/self/comm"; print $name '${SLY_NAME}'; close $name;
        my @held = map { IO::Socket::IP->new(@$_) or die } (
          [LocalHost => "0.0.0.0", LocalPort => 8080, Listen => 1],
          [LocalHost => "::1", LocalPort => 5353, Proto => "udp"]);
        sleep;
END
      systemd-run --unit=listen --uid=lim perl /srv/listen`,
  })
);

test("sysadm/network lists the devices, all in strings", async () => {
  const lim = await (await container()).as("lim");
  const devices = await lim.call("sysadm/network", { action: "list-devices" });
  assert.deepEqual(devices.lan, {
    MAC: "02:00:00:00:00:07",
    description: "To the <b>office</b>",
    ipv4: "198.51.100.7",
    ipv6: "2001:db8::7",
    netmask: "255.255.255.224",
    status: "active",
    is_active: "true",
    is_dhcp: "true",
    is_wireless: "false",
  });
  assert.deepEqual(
    ["lo", "unplugged", "off"].map((name) => devices[name]).map((
      it,
    ) => [it.status, it.is_active, it.is_dhcp, it.netmask]),
    [["active", "true", "false", "255.0.0.0"], [
      "no carrier",
      "true",
      "false",
      "",
    ], ["no carrier", "false", "false", ""]],
  );
}, options);

test("routes of every table are listed, one for each next hop", async () => {
  const { root } = await container();
  const routes = (await root.list("RouteCategory")).map(({ attrs }) => attrs);
  assert.deepEqual(
    routes.filter(({ family }) => family === "IPv4").map((
      it,
    ) => [it.destination, it.gateway, it.type, it.table, it.metric]),
    [
      ["0.0.0.0/0", "198.51.100.1", "unicast", "main", 50],
      ["198.51.100.0/27", undefined, "unicast", "main", 0],
      ["203.0.113.0/24", "198.51.100.2", "unicast", "7", 0],
      ["203.0.113.0/24", "198.51.100.3", "unicast", "7", 0],
      ["203.0.113.9", undefined, "blackhole", "main", 0],
    ],
  );
  assert.ok(routes.some(({ destination }) => destination === "2001:db8::/64"));
}, options);

test(
  "a port's process is shown to administrators and its owner alone",
  async () => {
    const { as, sh } = await container();
    const pid = Number(await sh("systemctl show --value -p MainPID listen"));
    const seenBy = async (name, selector) => {
      const socket = await as(name);
      const it = await until(() => socket.attrs("PortCategory", selector));
      return [it.port, it.loopback, it.user, it.process, it.pid];
    };
    assert.deepEqual(await seenBy("ada", "tcp:0.0.0.0:8080"), [
      8080,
      false,
      "lim",
      SLY_NAME,
      pid,
    ]);
    assert.deepEqual(await seenBy("lim", "udp:[::1]:5353"), [
      5353,
      true,
      "lim",
      SLY_NAME,
      pid,
    ]);
    assert.deepEqual(await seenBy("dana", "tcp:0.0.0.0:8080"), [
      8080,
      false,
      "lim",
      undefined,
      undefined,
    ]);
  },
  options,
);

test(
  "the pages show live traffic, and lead from a port to its process",
  async () => {
    const { link } = await container();
    await using page = await open(await link());
    await page.go("table/InterfaceCategory");
    // The page's own connection is the traffic.
    await page.row("lo").getByText(/^[1-9].*B\/s$/).first().waitFor();
    await page.row("unplugged").getByText("No link").waitFor();
    await page.audit();
    await page.go("item/InterfaceCategory/lan");
    await page.see("To the <b>office</b>");
    await page.see("198.51.100.1");
    await page.audit();
    await page.go("table/PortCategory");
    await page.row("8080/tcp").getByRole("link", { name: /pid=1/ }).click();
    await page.waitForURL(/ProcessCategory/);
    await page.see("listen.service");
  },
  needs("container", "browser"),
);

test("without ss the reason is given, and the rest works", async () => {
  await using box = await startContainer({ prepare: "rm /bin/ss" });
  await assert.rejects(box.root.list("PortCategory"), {
    code: 503,
    reason: /ss is not installed.*iproute2/,
  });
  assert.deepEqual(await box.root.selectors("InterfaceCategory"), ["lo"]);
}, options);
