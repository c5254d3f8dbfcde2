import { assert, test } from "@tickbird/testing";
import lucide from "lucide-static/sprite.svg" with { type: "text" };
import { iconFile, pictureOf } from "./icons.ts";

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

test("a built-in icon's elements are those of its file", () => {
  const library = { file() {} };
  for (const [, name] of lucide.matchAll(/<symbol id="([^"]+)"/g)) {
    const { body } = iconFile(library, `/tickbird/icon/${name}.svg`);
    const inFile = new TextDecoder().decode(body).replace(
      /^<svg.*?>|<\/svg>$/g,
      "",
    );
    const { shapes } = pictureOf(library, { name: `tickbird.icon.${name}` });
    const markup = shapes.map(([tag, attributes]) =>
      `<${tag} ${
        Object.entries(attributes).map(([key, value]) => `${key}="${value}"`)
          .join("")
      }/>`
    ).join("");
    assert.equal(markup.replace(/\s/g, ""), inFile.replace(/\s/g, ""), name);
  }
});
