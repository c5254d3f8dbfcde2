import { assert, test } from "@tickbird/testing";
import { namesIn, pluralize } from "./names.ts";

test("each base file of a folder names a thing, except the package's own", () => {
  const paths = [
    "PackageP",
    "PackagePurgeTaskP",
    "GoTaskP",
    "GoTaskP_es",
    "old/GoneTaskP",
  ].map((name) => `task/${name}.properties`);
  assert.deepEqual(namesIn("a.b", { folder: "task", paths }), [
    "a.b.task.PackagePurgeTask",
    "a.b.task.GoTask",
  ]);
});

test("plurals follow the regular rules", () => {
  assert.deepEqual(
    ["Job", "Policy", "Key", "Address", "Alias", "Patch", "Notes"].map(
      pluralize,
    ),
    ["Jobs", "Policies", "Keys", "Addresses", "Aliases", "Patches", "Notes"],
  );
});
