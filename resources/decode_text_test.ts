import { assert, fc, test } from "@tickbird/testing";
import { decodeText } from "./mod.ts";

function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

function utf16(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let at = 0; at < text.length; at++) {
    view.setUint16(at * 2, text.charCodeAt(at), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

function utf32(text: string, littleEndian: boolean): Uint8Array {
  const codes = [...`\ufeff${text}`].map((char) => char.codePointAt(0) ?? 0);
  const view = new DataView(new ArrayBuffer(codes.length * 4));
  codes.forEach((code, at) => view.setUint32(at * 4, code, littleEndian));
  return new Uint8Array(view.buffer);
}

const ENCODERS: Record<string, (text: string) => Uint8Array> = {
  "UTF-8": utf8,
  "UTF-8 with a mark": (text) => utf8(`\ufeff${text}`),
  "UTF-16LE": (text) => utf16(text, true),
  "UTF-16LE with a mark": (text) => utf16(`\ufeff${text}`, true),
  "UTF-32LE with a mark": (text) => utf32(text, true),
  "UTF-32BE with a mark": (text) => utf32(text, false),
  "UTF-16BE": (text) => utf16(text, false),
  "UTF-16BE with a mark": (text) => utf16(`\ufeff${text}`, false),
};

for (const [name, encode] of Object.entries(ENCODERS)) {
  test(`${name} is recognised`, async () => {
    for (const text of ["", "a", "año = 一つの時計です 😀\r\n"]) {
      assert.equal(decodeText(encode(text)), text);
    }
    await fc.assert(fc.property(fc.string({ unit: "grapheme" }), (value) => {
      const text = `category.name = ${value}\n`;
      assert.equal(decodeText(encode(text)), text);
    }));
  });
}

test("bytes that are not UTF-8 are Latin-1, with the Windows additions", () => {
  assert.equal(decodeText(Uint8Array.of(0x61, 0xf1, 0x6f, 0xff)), "añoÿ");
  assert.equal(decodeText(Uint8Array.of(0x93, 0x80, 0x94)), "“€”");
});

test("a stray Latin-1 byte in UTF-8 is read as its letter, and the rest as UTF-8", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."a \né一😀") });
  await fc.assert(fc.property(text, text, (before, after) => {
    const bytes = Uint8Array.of(...utf8(`ñ${before}`), 0xe9, ...utf8(after));
    assert.equal(decodeText(bytes), `ñ${before}é${after}`);
  }));
});

test("Latin-1 stays Latin-1 where two of its letters happen to be UTF-8", () => {
  assert.equal(
    decodeText(Uint8Array.of(0x93, 0xc9, 0x94, 0x20, 0xf1)),
    "“É” ñ",
  );
});

test("a mark outweighs a damaged byte", () => {
  assert.equal(
    decodeText(Uint8Array.of(0xef, 0xbb, 0xbf, 0xc3, 0xb1, 0xff)),
    "ñ\ufffd",
  );
});

test("a stray NUL does not make a file UTF-16", () => {
  const text = "title = An ordinary file\0\n";
  assert.equal(decodeText(utf8(text)), text);
});
