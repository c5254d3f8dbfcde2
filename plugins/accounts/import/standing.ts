// What an export says about an account: whether it is a person's, and whether they may sign in.
import { tidy, truthOf } from "./cells.ts";
import type { CsvRecord } from "./csv.ts";
import type { Verdict } from "./stray_rows.ts";
import type { Table } from "./table.ts";

/** Gives the reason to leave a row out, `unclear` for a value that it does not know, or nothing. */
type Rule = (cell: string) => string | undefined;

const ACTIVE =
  /^(active|enabled|allowed|current|must change password|no password|activ[oa]|aktiv|actif)$/i;
const INACTIVE =
  /^((auto(matically)?[ -])?suspended|archived|disabled|deactivated|deprovisioned|inactive|blocked|(password )?locked|expired|deleted|terminated|left|former|suspendid[oa]|inactiv[oa]|bloquead[oa]|inaktiv|gesperrt|deaktiviert|inactif)\b/i;

/** Bits of Active Directory's `userAccountControl`. */
const ACCOUNT_DISABLED = 0x2;
const TRUST_ACCOUNTS = 0x800 | 0x1000 | 0x2000;
/** The `sAMAccountType` of a user. */
const USER_OBJECT = "805306368";
const PERSON =
  /^(user|person|organizationalPerson|inetOrgPerson|posixAccount)$/i;
const NO_PERSON = /^(computer|contact|msDS-\w*ServiceAccount)$/i;
/** The accounts that Windows, Exchange and Entra Connect make for themselves. */
const BUILT_IN =
  /^(administrator|guest|defaultaccount|wdagutilityaccount|krbtgt(_\w+)?|(msol|aad|sm)_[\da-f]{12,}|healthmailbox[\da-f]+|sync_.+_[\da-f]{12})(@|$)/i;

const unless = (isFine: boolean, reason: string): string | undefined =>
  isFine ? undefined : reason;

/** A rule for a yes or no, of which `good` lets the person in. */
const switchRule = (good: boolean): Rule => (cell) => {
  // Active Directory leaves Enabled empty for those whom the exporting account may not read.
  if (!cell) return unless(!good, "unclear");
  const truth = ACTIVE.test(cell)
    ? good
    : INACTIVE.test(cell)
    ? !good
    : truthOf(cell);
  return truth === undefined ? "unclear" : unless(truth === good, "disabled");
};

const statusRule: Rule = (cell) =>
  INACTIVE.test(cell)
    ? "disabled"
    : unless(!cell || ACTIVE.test(cell), "unclear");

function accountControlRule(cell: string): string | undefined {
  if (!Number.isInteger(Number(cell))) return "unclear";
  if (Number(cell) & TRUST_ACCOUNTS) return "notPerson";
  return unless(!(Number(cell) & ACCOUNT_DISABLED), "disabled");
}

function classRule(cell: string): string | undefined {
  const classes = cell.split(/[\s;|,]+/);
  return unless(
    !cell || (classes.some((name) => PERSON.test(name)) &&
      !classes.some((name) => NO_PERSON.test(name))),
    "notPerson",
  );
}

/** By the keys of their headings. */
const RULES = new Map(
  Object.entries<Rule>({
    "enabled accountenabled isenabled active isactive activo habilitado aktiv aktiviert actif":
      switchRule(true),
    "disabled accountdisabled isdisabled inactive suspended archived locked blocked blockcredential blocksignin signinblocked deleted isdeleted":
      switchRule(false),
    "status newstatus accountstatus userstatus signinstatus state estado":
      statusRule,
    "softdeletiontimestamp deleteddatetime": (cell) =>
      unless(!cell, "disabled"),
    "useraccountcontrol": accountControlRule,
    "usertype": (cell) => unless(!/^(guest|invitado)$/i.test(cell), "guest"),
    "objectclass": classRule,
    "samaccounttype": (cell) =>
      unless(!cell || cell === USER_OBJECT, "notPerson"),
    "recipienttype recipienttypedetails": (cell) =>
      unless(!/shared|room|equipment|group|contact/i.test(cell), "notPerson"),
    "iscriticalsystemobject": (cell) => unless(!truthOf(cell), "system"),
    // A domain numbers its own accounts below 1000, whatever they have been renamed to.
    "sid objectsid": (cell) =>
      unless(!/^S-1-5-21-[\d-]+-\d{3}$/.test(cell), "system"),
    "userprincipalname upn": (cell) => unless(!/#EXT#/i.test(cell), "guest"),
  }).flatMap(([keys, rule]) => keys.split(" ").map((key) => [key, rule])),
);

/** A heading that we do not know, but that speaks of blocking in some language. */
const BLOCKING = /block|bloq|bloc+a|disab|deshabil|de[sa]*[ck]tiv|suspen|sperr/;
const blockingRule: Rule = (cell) => unless(!truthOf(cell), "unclear");

/** The columns that tell an account's standing, by index. */
export function standingRules(table: Table): Map<number, Rule> {
  return new Map(table.keys.flatMap((key, index) => {
    const column = table.records.map(({ cells }) => tidy(cells[index]));
    const mayBlock = BLOCKING.test(key) && column.some(truthOf);
    const rule = RULES.get(key) ?? (mayBlock ? blockingRule : undefined);
    // A bare "Status" may as well say "student", and "State" may say "Ohio".
    const isAboutOtherThings = rule === statusRule &&
      /^(status|state|estado)$/i.test(table.headings[index] ?? "") &&
      !column.some((cell) => ACTIVE.test(cell) || INACTIVE.test(cell));
    return rule && !isAboutOtherThings ? [[index, rule]] : [];
  }));
}

function reasonInName(table: Table, name: string): string | undefined {
  if (/#EXT#/i.test(name)) return "guest";
  if (/\.AD(Computer|Group|ServiceAccount)\b/.test(table.type ?? "")) {
    return "notPerson";
  }
  if (table.format === "directory" && name.endsWith("$")) return "notPerson";
  const isFromMicrosoft = table.format === "directory" ||
    table.keys.includes("userprincipalname");
  return unless(!(isFromMicrosoft && BUILT_IN.test(name)), "system");
}

/** Gives a judge for the rows of one table. It has no verdict on a person who may sign in. */
export function standingJudge(
  table: Table,
  nameColumn: number,
): (record: CsvRecord) => Verdict | undefined {
  const rules = [...standingRules(table)];
  return ({ cells }) => {
    const findings = rules.flatMap(([index, rule]) => {
      const reason = rule(tidy(cells[index]));
      return reason ? [{ index, reason }] : [];
    });
    const leftOut = findings.find(({ reason }) => reason !== "unclear")
      ?.reason ?? reasonInName(table, tidy(cells[nameColumn]));
    if (leftOut) return { leftOut };
    const [unclear] = findings;
    return unclear && {
      doubt: "standing",
      args: [tidy(cells[unclear.index]), table.headings[unclear.index] ?? ""],
    };
  };
}
