import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { holds } from "./rights.ts";

test("a Task's operand is not held against a grant that goes by an Attribute", () => {
  const manifestWith = (item) =>
    Manifest.parse({
      name: "a.b",
      version: "1",
      api: 1,
      categories: { JobCategory: { privileges: ["stop"], item } },
      permissions: {
        commands: {
          stop: {
            program: "/bin/true",
            params: { user: { type: "user" } },
            item: "user",
            allow: "delegates",
          },
        },
      },
    });
  const rights = {
    name: "dana",
    isAdministrator: false,
    grants: [{ privilege: "a.b.stop", item: "lim" }],
  };
  const mayStop = (attr, who = rights) =>
    holds(who, "stop", { manifest: manifestWith(attr), item: "job-7" });
  assert.deepEqual(
    [
      mayStop("user"),
      mayStop(undefined),
      mayStop("user", { ...rights, grants: [] }),
    ],
    [true, false, false],
  );
});
