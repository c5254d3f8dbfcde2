import { assert, test } from "@tickbird/testing";
import { removableDisks } from "./disks.ts";
import { dateOf, Names } from "./values.ts";

test("a date is Unix seconds, dd-mmm-yyyy or ISO, all in UTC", () => {
  const spellings = [
    "1893456000",
    "1893542399",
    "01-jan-2030",
    "1-JAN-2030",
    "2030-01-01",
  ];
  assert.deepEqual(spellings.map(dateOf), spellings.map(() => "2030-01-01"));
  assert.deepEqual(["0", "31-feb-2030", "01/02/2030", "-5"].map(dateOf), [
    "",
    undefined,
    undefined,
    undefined,
  ]);
});

test("a list is an array or a string with commas, and [''] is empty", () => {
  assert.deepEqual(
    [["a", "b"], "a, b,", [""], ""].map((value) => Names.parse(value)),
    [["a", "b"], ["a", "b"], [], []],
  );
});

test("only removable disks are listed, from old and new lsblk alike", () => {
  const blockdevices = [
    {
      name: "sda",
      rm: false,
      type: "disk",
      vendor: "ATA",
      model: "Fixed",
      rev: "1",
      size: "1T",
    },
    {
      name: "sdb",
      rm: true,
      type: "disk",
      vendor: "Acme    ",
      model: "Stick",
      rev: "1.26",
      size: "7.5G",
    },
    {
      name: "sdc",
      rm: "1",
      type: "disk",
      vendor: null,
      model: "Card",
      rev: null,
      size: "2G",
    },
    {
      name: "sr0",
      rm: true,
      type: "rom",
      vendor: "",
      model: "",
      rev: "",
      size: "1G",
    },
  ];
  assert.deepEqual(removableDisks(JSON.stringify({ blockdevices })), {
    sdb: "<Acme Stick 1.26> 7.5G",
    sdc: "<Card> 2G",
  });
});
