import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { scenesIn } from "../support/packages.ts";

const options = needs("container");
const container = shared(() => startContainer());
const given = scenesIn(container);

test(
  "a new kernel asks once for a reboot, until there has been one",
  async () => {
    const box = await container();
    const running = await box.sh("uname -r");
    const kernel = (release, version) =>
      `FILE=/boot/vmlinuz-${release} offer stable linux-image-${release} ${version}`;
    const { root, sh, script } = await given({
      before: `${kernel(running, 1)}; ${kernel("1.0.0-1-x", 1)}
      POSTINST='test -e /run/room' ${kernel("99.0.0-1-x", 1)}`,
    });
    const cardsOf = (socket, part) =>
      socket.watch("page", { slot: { name: "attention", part } });
    const asks = (model) =>
      JSON.stringify(model ?? "").includes("A reboot is needed");
    const quiet = (model) => model && !asks(model);
    const cards = await cardsOf(root, "tickbird.updates.KernelAttention");
    await cards(quiet);

    const packages = "linux-image-99.0.0-1-x";
    await assert.rejects(root.run("InstallPackagesTask", { packages }), {
      reason: /apt-get failed/,
    });
    await until(async () =>
      (await root.attrs("KernelCategory", "99.0.0-1-x")).state === "unfinished"
    );
    await cards(quiet);
    await sh("touch /run/room");
    assert.match(
      (await root.run("RepairPackagesTask")).warning,
      /only after a reboot/,
    );
    assert.match(
      JSON.stringify(await cards(asks)),
      /For the kernel 99\.0\.0-1-x/,
    );

    await sh("touch /run/reboot-required");
    await cards(quiet);
    await (await cardsOf(root, "tickbird.overview.HostAttention"))(asks);
    await sh("rm /run/reboot-required");
    await cards(asks);

    await root.run("InstallPackagesTask", {
      packages: `linux-image-${running}`,
    });
    await assert.rejects(
      root.run("RemovePackagesTask", {}, `linux-image-${running}`),
      {
        code: 409,
        reason: /the kernel that is running/,
      },
    );

    await box.attempt("systemctl reboot");
    await box.bootAgain();
    const after = await cardsOf(box.root, "tickbird.updates.KernelAttention");
    await after(quiet);
    await box.root.run("InstallPackagesTask", {
      packages: "linux-image-1.0.0-1-x",
    });
    await until(async () =>
      (await box.root.attrs("KernelCategory", "1.0.0-1-x")).state ===
        "installed"
    );
    // A fix may come under the name of the kernel that is running.
    await script(
      `${kernel(running, 2)}; publish; apt-get update; apt-get --yes upgrade`,
    );
    assert.ok(
      JSON.stringify(await after(asks)).includes(`For the kernel ${running}`),
    );
  },
  options,
);
