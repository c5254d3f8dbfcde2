import { assert, fc, test } from "@tickbird/testing";
import { parseInstall } from "./install.ts";

test("[Install] is read however it is laid out, and nothing else is", async () => {
  const names = fc.array(fc.constantFrom("a.target", "b@c.service"));
  const between = fc.constantFrom(
    " ",
    " \\\n ",
    "\\\n# No.\n",
    "\r\nWantedBy = ",
  );
  await fc.assert(fc.property(names, between, (names, between) => {
    const text = `[Unit]\nAlso=no\n[Install]\nWantedBy=gone\n;Alias=no
# /etc/systemd/system/a.service.d/more.conf
[Install]\nWantedBy=\n  WantedBy=${names.join(between)}\n[Service]\nAlias=no\n`;
    assert.deepEqual([...parseInstall(text)], [["WantedBy", names]]);
  }));
});
