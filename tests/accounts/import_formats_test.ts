import { Buffer } from "node:buffer";
import Papa from "papaparse";
import { assert, fc, test } from "@tickbird/testing";
import { namesOf, read, valuesOf } from "./import_reading.ts";
import * as samples from "./import_samples.ts";

const EXPECTED = {
  GOOGLE: [{ userName: "zoe.finch", fullName: "Zoë Finch" }, "disabled", {
    userName: "icrane",
    fullName: "Ines Crane",
    password: "Brisk-7-otter",
    mustChange: true,
  }],
  MICROSOFT_365: [
    { userName: "mayas", fullName: "Maya Stork" },
    "disabled",
    "guest",
    "disabled",
  ],
  ENTRA: [{ userName: "lswift", fullName: "Lena Swift" }, "disabled", "guest"],
  ENTRA_TEMPLATE: [
    "comment",
    { userName: "vlark", fullName: "Vera Lark", password: "Calm-4-river" },
    "disabled",
  ],
  EXPORT_CSV: [
    "system",
    { userName: "jegret", fullName: "Jo Egret", expires: "2040-01-31" },
    "disabled",
  ],
  CSVDE: [
    "notPerson",
    "notPerson",
    "notPerson",
    "system",
    { userName: "jpipit", fullName: "Jörg Pipit", expires: "2040-01-31" },
    { userName: "esnipe", fullName: "Eva Snipe" },
    "disabled",
  ],
};

for (const [name, expected] of Object.entries(EXPECTED)) {
  test(`${name} gives its people, however it was saved again`, async () => {
    assert.deepEqual(valuesOf(samples[name]), expected);
    const { data } = Papa.parse(samples[name].trim(), { delimiter: "," });
    const saving = fc.record({
      delimiter: fc.constantFrom(",", ";", "\t"),
      newline: fc.constantFrom("\n", "\r\n", "\r"),
      quotes: fc.boolean(),
      encoding: fc.constantFrom("utf8", "utf16le", "latin1"),
      isReversed: fc.boolean(),
    });
    await fc.assert(fc.property(saving, ({ encoding, isReversed, ...form }) => {
      const rows = isReversed ? data.map((row) => row.toReversed()) : data;
      const file = Buffer.from(Papa.unparse(rows, form), encoding);
      assert.deepEqual(valuesOf(file), expected);
    }));
  });
}

test("a file for newusers has no headings and no quoting", () => {
  assert.deepEqual(valuesOf(`${samples.NEWUSERS}eider:a:b::::/home/eider:`), [
    "comment",
    {
      userName: "avocet",
      password: '"Tide,9;pool',
      uid: "4101",
      group: "4201",
      fullName: "Ada Avocet,Room 2,,",
      home: "/home/avocet",
      shell: "/bin/sh",
    },
    {
      userName: "bittern",
      password: "Reed-8-marsh",
      group: "4201",
      fullName: "Ben Bittern",
      home: "/home/bittern",
      shell: "/bin/bash",
    },
    { userName: "curlew", group: "waders", fullName: "Cléo Curlew" },
    { userName: "dunlin", group: "dunlin" },
    "Import.fieldCount",
  ]);
});

test("another machine's passwd file gives its people, and not its daemons", () => {
  const lines = ["root:x:0", "mysql:x:112", "nobody:x:65534", "ann:x:1001"];
  assert.deepEqual(
    namesOf(lines.map((line) => `${line}:100::/:/bin/sh\n`).join("")),
    ["system", "system", "system", "ann"],
  );
});

test("LDAP's uid is the name, and its uidNumber the ID", () => {
  assert.deepEqual(
    valuesOf(
      "dn,objectClass,uid,cn,mail,uidNumber,homeDirectory\nuid=al,top|posixAccount,al,Al Lee,a.lee@example.org,2001,/srv/al",
    ),
    [{ userName: "al", fullName: "Al Lee", uid: "2001", home: "/srv/al" }],
  );
});

const withPassword = (password, options) =>
  valuesOf(Papa.unparse([["user", "password"], ["ann", password]]), options)[0];

test("no placeholder becomes a password", () => {
  const placeholders =
    "**** x X * ! !! !* *LK* •••••• ######## - N/A NULL #REF! <redacted> (none) System.Security.SecureString";
  for (const placeholder of placeholders.split(" ")) {
    for (const hashes of ["refuse", "plain"]) {
      assert.deepEqual(
        withPassword(placeholder, { hashes }),
        { userName: "ann" },
        placeholder,
      );
    }
  }
  assert.deepEqual(read("user,password\nann,x").notes, [
    "Import.placeholders ann",
  ]);
});

test("no hash becomes a password, unless it may be one and the person says that it is", () => {
  const marked = [
    ...["1", "2b", "5", "6", "y", "argon2id"].map((id) => `$${id}$salt$sum`),
    "!$6$rounds=5000$salt$sum",
    "{SSHA}c2FsdA==",
    "pbkdf2_sha256$1$salt$sum",
  ];
  const bare = [
    ...[32, 40, 64, 128].map((length) => "9f".repeat(length / 2)),
    "ab01FAX.bQRSU",
  ];
  for (const hash of [...marked, ...bare]) {
    const isBare = bare.includes(hash);
    assert.equal(
      withPassword(hash),
      isBare ? "Import.possibleHash" : "Import.hash",
    );
    assert.deepEqual(withPassword(hash, { hashes: "drop" }), {
      userName: "ann",
    });
    assert.deepEqual(
      withPassword(hash, { hashes: "plain" }),
      isBare ? { userName: "ann", password: hash } : "Import.hash",
    );
  }
  assert.deepEqual(
    valuesOf("user,password,Password Hash Function [UPLOAD ONLY]\na,b,crypt"),
    ["Import.hash"],
  );
  assert.equal(withPassword("1.23457E+11"), "Import.roundedPassword");
});

test("a password that merely starts like a hash or a placeholder is kept as it is", () => {
  const passwords =
    "$ecret$99 $5bill !bang xylophone *star* {curly}1 Welcome123456 007 Jo\u0308rg";
  for (const password of passwords.split(" ")) {
    assert.deepEqual(withPassword(password), { userName: "ann", password });
  }
});

test("totals, comments and repeated headings are left out, and said", () => {
  const file =
    "user,name\nann,Ann\n#bob,Bob\n---,---\nUser name,Full name\nuser,name\ncy,Cy\nTotal,2\n(2 rows)";
  assert.deepEqual(namesOf(file), [
    "ann",
    "comment",
    "comment",
    "headings",
    "headings",
    "cy",
    "total",
    "total",
  ]);
  assert.match(
    read(file).notes.join(),
    /leftOut.total Import.line 8, Import.line 9/,
  );
  assert.deepEqual(namesOf("user\nann\nuser\ntotal"), [
    "ann",
    "headings",
    "total",
  ]);
  assert.deepEqual(namesOf("password,user\n#hash-tag,ann"), ["ann"]);
  assert.deepEqual(read("ann,Ann\nuser,name\nzed,Zed").notes, [
    "Import.above 1",
  ]);
});

test("a row that may not be a person's stops the import until its line is chosen", () => {
  const doubts = {
    "user,name\nTeachers,\nann,Ann": "title 2 Teachers",
    "user\nStaff\nann": "title 2 Staff",
    "email\nstaff\nann@example.org": "title 2 staff",
    "user,name\nNULL,Bo\nann,Ann": "noName 2 NULL",
    "user,name\npassword,login\nann,Ann": "otherHeadings 2",
    "Name\nlogin\nann": "title 2 login",
    "user,Bloquear credencial\nbo,True\nann,False":
      "standing 2 True Bloquear credencial",
    "user,Enabled\nbo,\nann,True": "standing 2  Enabled",
    "user,Status\nbo,On leave\nann,Active": "standing 2 On leave Status",
  };
  for (const [file, doubt] of Object.entries(doubts)) {
    assert.deepEqual(namesOf(file), [`Import.doubt.${doubt}`, "ann"]);
    assert.deepEqual(namesOf(file, { skipLines: "2" }), ["chosen", "ann"]);
    assert.ok(valuesOf(file, { keepLines: "1-2" })[0].userName);
  }
  assert.deepEqual(namesOf("user,Status,State\nann,student,OK\nbo,,IL"), [
    "ann",
    "bo",
  ]);
  assert.deepEqual(namesOf("user,State\nann,Active\nbo,Locked"), [
    "ann",
    "disabled",
  ]);
  assert.deepEqual(read("user,Enabled\nbo,False", { keepLines: "2" }).notes, [
    "Import.kept bo",
  ]);
  assert.deepEqual(namesOf("user\nAnn\nBo"), ["Ann", "Bo"]);
  assert.deepEqual(namesOf("user;Enabled\nann;WAHR\nbo;FALSCH"), [
    "ann",
    "disabled",
  ]);
  assert.throws(
    () => read('#TYPE Selected.X.ADComputer\n"Name"\n"desk1"'),
    /nobody .*notPerson desk1/,
  );
});

test("an unclear column is asked for, by the field that chooses it", () => {
  const questions = [
    ["Kennung;Person\nal;Al Lee", {}, "headings", /noHeader/],
    ["al,Al Lee", { userNameColumn: "1" }, "headings", /firstRow/],
    ["al,one\nuser,two\nbo,three", {}, "headings", /noHeader/],
    ["Name,Email\nAl,lee@example.org", {}, "userNameColumn", /unclear/],
    ["Name,Surname\nAl,Lee", {}, "userNameColumn", /noUserName/],
    ["user,shell,Login shell\na,b,c", {}, "shellColumn", /unclear/],
    ["user,a,a\nb,c,d", { homeColumn: "a" }, "homeColumn", /sameHeading/],
    ["user\na", { uidColumn: "2" }, "uidColumn", /noColumn/],
    [
      "user,b\na,b",
      { passwordColumn: "b", fullNameColumn: "2" },
      "fullNameColumn",
      /isPassword/,
    ],
  ];
  for (const [file, options, field, message] of questions) {
    assert.throws(() => read(file, options), (error) => {
      assert.match(error.message, message);
      return error.details.field === field;
    }, file);
  }
});

test("a column is chosen by its heading or its number", () => {
  const byNumber = { userNameColumn: "2", fullNameColumn: "1" };
  const readings = [
    ["Liste\nPerson;Kennung\nAl Lee;al", {
      userNameColumn: "kennung",
      fullNameColumn: "Person",
    }],
    ["Liste\n姓名,账号\nAl Lee,al", { ...byNumber, headings: "yes" }],
    ["Al Lee:al", { ...byNumber, headings: "no" }],
    ["user,name,password\nal,Al Lee,a", { passwordColumn: "none" }],
    ["user,name,email\nlee,Al Lee,AL@example.org", { userNameColumn: "email" }],
    ["Name,Email\nAl Lee,al@example.org", {}],
    ["Name,Full name,Email\nal,Al Lee,lee@example.org", {}],
    ["Usuario,Nombre,Apellidos\nCORP\\Al,Al,Lee", {}],
  ];
  for (const [file, options] of readings) {
    assert.deepEqual(
      valuesOf(file, options),
      [{ userName: "al", fullName: "Al Lee" }],
      file,
    );
  }
});

test("an ID that a spreadsheet has spoilt is kept for the check, not dropped", () => {
  assert.equal(valuesOf("user,uid\nal,2.00E+03")[0].uid, "2.00E+03");
});

test("any text is read, or refused with a sentence", async () => {
  const piece = fc.constantFrom(
    ..."user password uid DN Enabled a@b X'ff' $6$ # Total 0".split(" "),
    ...',;:"\n\r\t ',
  );
  const options = fc.record({
    headings: fc.constantFrom("auto", "yes", "no"),
    userNameColumn: fc.constantFrom("auto", "1", "uid"),
  });
  await fc.assert(
    fc.property(
      fc.array(piece, { size: "medium" }),
      options,
      (pieces, given) => {
        try {
          return read(pieces.join(""), given).rows.every(({ values }) =>
            !values.password?.startsWith("$6$")
          );
        } catch (error) {
          return error.code === "invalid" &&
            error.message.startsWith("Import.");
        }
      },
    ),
    { numRuns: 500 },
  );
});
