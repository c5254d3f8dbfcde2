import { assert, test } from "@tickbird/testing";
import lucide from "lucide-static/sprite.svg" with { type: "text" };
import { iconFile } from "./icons.ts";

test("every name of a Lucide icon draws something", () => {
  const names = [...lucide.matchAll(/<symbol id="([^"]+)"/g)].map(([, name]) =>
    name
  );
  const blank = names.filter((name) => {
    const { body } = iconFile({ file() {} }, `/tickbird/icon/${name}.svg`);
    return !/<(path|circle|rect|line|poly|ellipse)/.test(
      new TextDecoder().decode(body),
    );
  });
  assert.deepEqual([names.includes("shield-alert"), blank], [true, []]);
});
