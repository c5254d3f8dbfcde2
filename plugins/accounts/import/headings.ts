// The words that spreadsheets and directories put above their columns.

/** The columns that an account is made from. A person may choose each of them. */
export const COLUMNS = [
  "userName",
  "fullName",
  "firstName",
  "lastName",
  "password",
  "groups",
  "group",
  "shell",
  "home",
  "uid",
  "expires",
] as const;
export type Column = typeof COLUMNS[number];

/**
 * Each column's headings as `keyOf` spells them, in ranks from the best down. Where a file has
 * several, the best rank is taken; two of the same rank need a choice.
 */
export const HEADINGS: Readonly<Record<Column, readonly string[]>> = {
  userName: [
    "username user login loginname logonname account accountname usuario nombredeusuario benutzername",
    "samaccountname",
    "userprincipalname upn userlogonname signinname nombreprincipaldeusuario",
    "primaryemail primarysmtpaddress",
    "emailaddress email correo correoelectronico",
    "mail",
  ],
  fullName: [
    "fullname realname namefullname nombrecompleto",
    "displayname nombreparamostrar",
    "gecos",
    "name nombre",
    "cn",
    "comment",
  ],
  firstName: ["firstname givenname namegivenname forename vorname"],
  lastName: [
    "lastname surname familyname namefamilyname apellido apellidos nachname",
    "sn",
  ],
  password: [
    "password initialpassword contrasena",
    "temporarypassword accountpassword passwd passwort kennwort",
  ],
  groups: ["groups othergroups grupos"],
  group: ["group primarygroup grupo", "gidnumber gid"],
  shell: ["shell loginshell"],
  home: ["unixhomedirectory", "home homedir homedirectory homefolder"],
  uid: ["uidnumber", "uid userid"],
  expires: [
    "accountexpires",
    "expires expire expiry expirydate expiration expirationdate caduca",
    "accountexpirationdate",
  ],
};

const MEANINGS = new Map(
  COLUMNS.flatMap((column) =>
    HEADINGS[column].flatMap((keys, rank) =>
      keys.split(" ").map((key) => [key, { column, rank }] as const)
    )
  ),
);

/** The column that a heading names, and how good a heading it is for that: 0 is the best. */
export const meaningOf = (
  key: string,
): { column: Column; rank: number } | undefined => MEANINGS.get(key);

/** Text without case, accents, blanks or punctuation. */
export const folded = (text: string): string =>
  text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** A heading, folded and without remarks such as Google's `[Required]`. */
export function keyOf(heading: string): string {
  // Entra's template names the property in brackets, whatever the language of the rest.
  const property = folded(/\[(\w+)\]/.exec(heading)?.[1] ?? "");
  // There, `accountEnabled` stands under the opposite question.
  if (property === "accountenabled") return "blocksignin";
  if (property === "passwordprofile") return "password";
  return MEANINGS.has(property) ? property : folded(
    heading.replace(
      /[[(](required|optional|read only|upload only)[\])]/gi,
      "",
    ),
  );
}

/** Whether the headings are those of Active Directory or another LDAP directory. */
export const isDirectory = (keys: readonly string[]): boolean =>
  keys.some((key) =>
    ["dn", "distinguishedname", "samaccountname", "objectclass"].includes(key)
  );
