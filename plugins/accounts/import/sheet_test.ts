import Papa from "papaparse";
import { assert, fc, test } from "@tickbird/testing";
import { parseCsv, SEPARATORS } from "./csv.ts";
import { dateReader } from "./dates.ts";
import {
  read,
  utf8,
  valuesOf,
} from "../../../tests/accounts/import_reading.ts";

test("what another CSV writer writes is read back", async () => {
  const cell = fc.string({
    unit: fc.constantFrom(...SEPARATORS, '"', "\n", "\r\n", "é", " "),
  });
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1 });
  await fc.assert(
    fc.property(
      rows,
      fc.constantFrom(...SEPARATORS),
      fc.constantFrom("\n", "\r\n", "\r"),
      (data, delimiter, newline) => {
        assert.deepEqual(
          parseCsv(Papa.unparse(data, { delimiter, newline }), delimiter).map((
            record,
          ) => record.cells),
          data,
        );
      },
    ),
  );
});

test("a sheet reads the same however a spreadsheet saved it", () => {
  const text =
    'User name,Full name,Groups,Expires\njorg,"Jörg, Ørn",a b,2030-01-31\n';
  const codes = [...text].map((char) => char.charCodeAt(0));
  const saved = [
    text,
    `\uFEFF${text.replaceAll("\n", "\r\n")}`,
    Uint8Array.from(codes),
    new Uint8Array(Uint16Array.from([0xfeff, ...codes]).buffer),
    "sep=;\nNew people; spring;;\n;;;\n\nLOGIN;Name;groups;Expiry Date;\n jorg ;Jörg, Ørn;a,b;31.01.2030;\n;;;;\n",
    "expires\tusername\tfull_name\tGroups\r1/31/30 0:00\tjorg\tJo\u0308rg, Ørn\ta|b",
  ];
  for (const file of saved) {
    assert.deepEqual(valuesOf(file), [{
      userName: "jorg",
      fullName: "Jörg, Ørn",
      groups: ["a", "b"],
      expires: "2030-01-31",
    }]);
  }
});

test("a guessed code page and unused columns are said, and the code page can be chosen", () => {
  const file = Uint8Array.of(
    ...utf8("user,name,desk\nivan,"),
    0xc8,
    0xe2,
    0xe0,
    0xed,
  );
  assert.deepEqual(read(file).notes, ["Import.guessed", "Import.ignored desk"]);
  assert.equal(
    valuesOf(file, { encoding: "windows-1251" })[0].fullName,
    "Иван",
  );
});

test("a bad row is named by its line, and a bad file by its cause", () => {
  const { rows } = read(
    'user,name,password\n\nann,"two\nlines",a\nbob,Doe, Bob,b\ncy,, pad\ndi,"open,c\n',
  );
  assert.deepEqual(rows.map(({ line, fault }) => [line, fault]), [
    [3, undefined],
    [5, "Import.extraCells"],
    [6, "Import.paddedPassword"],
    [7, "Import.unclosed"],
  ]);
  const faults = {
    "a,b\n1,2": /noHeader/,
    "user,login\na,b": /unclear userNameColumn “user”, “login”/,
    "user\n\n": /noRows/,
    "": /noRows/,
    "PK\x03\x04": /workbook/,
    '[{"user": "a"}]': /otherFormat/,
    "dn: uid=a,dc=example\nuid: a": /otherFormat/,
    "a:$6$salt$sum:19000:0:99999:7:::": /shadow/,
    [`user\n${"a\n".repeat(1001)}`]: /tooMany/,
  };
  for (const [file, fault] of Object.entries(faults)) {
    assert.throws(() => read(file), fault);
  }
});

test("dates are read in any clear spelling, and never guessed", () => {
  const readAll = (column, order = "auto") =>
    column.map(dateReader(column, order)).map(({ date, fault }) =>
      date ?? fault
    );
  const clear = [
    "2030-02-01",
    "2030/2/1",
    "20300201",
    "1-Feb-30",
    "1 February 2030",
    "Feb 1, 2030",
    "Friday, February 1, 2030",
    "01.02.2030",
    "2030-02-01T00:00:00Z",
  ];
  assert.deepEqual(readAll(clear), clear.map(() => "2030-02-01"));
  assert.deepEqual(readAll(["01/02/2030", "03/03/2030"]), [
    "ambiguousDate",
    "2030-03-03",
  ]);
  assert.deepEqual(readAll(["01/02/2030", "31/01/2030"]), [
    "2030-02-01",
    "2030-01-31",
  ]);
  assert.deepEqual(
    readAll(["01/02/2030", "31/01/2030", "01/31/2030"])[0],
    "ambiguousDate",
  );
  assert.deepEqual(readAll(["01/02/2030", "31/01/2030"], "monthFirst"), [
    "2030-01-02",
    "badDate",
  ]);
  assert.deepEqual(
    readAll(["47484", "203021", "2030-02-30", "soon"]),
    Array(4).fill("badDate"),
  );
});

test("a stray byte in UTF-8 spoils its own row, and no other", () => {
  const file = new Uint8Array([
    ...utf8("user,full name\na,Jörg\nb,Ren"),
    0xe9,
    ...utf8("\nc,李"),
  ]);
  assert.deepEqual(valuesOf(file), [
    { userName: "a", fullName: "Jörg" },
    "Import.damaged",
    { userName: "c", fullName: "李" },
  ]);
  assert.deepEqual(read(file).notes, []);
});

test("a blank after every separator is no part of a password, but any other blank is still named", () => {
  assert.deepEqual(
    valuesOf('user, password\na, two words\nb, "quoted"\nc,  wide\nd, " kept"'),
    [
      { userName: "a", password: "two words" },
      { userName: "b", password: "quoted" },
      "Import.paddedPassword",
      "Import.paddedPassword",
    ],
  );
});
