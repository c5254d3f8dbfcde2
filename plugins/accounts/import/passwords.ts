// A password column may also hold hashes and placeholders. Anyone who has seen the file knows
// those, so neither may become a password.
import { meansNothing } from "./cells.ts";

/** A `possibleHash` has the shape of a hash, as some random passwords do. */
export type PasswordKind = "plain" | "placeholder" | "hash" | "possibleHash";

const PLACEHOLDERS = [
  /^[x*!#•●·._\s]+$/i,
  /^[!*]+(LK|NP|LOCKED)\*?$|^NP$/,
  /^[<[({*]*(redacted|hidden|masked|encrypted|hashed|not set|no password|unchanged|unknown|empty|blank|locked|disabled)[>\])}*]*$/i,
  /^[<[(](none|null|password|secret)[>\])]$/i,
  // PowerShell writes the name of a value's class where it cannot write the value.
  /^(System|Microsoft)(\.\w+)+(\[\])?$/,
];

const HASHES = [
  /^\$([1-9]|2[abxy]|g?y|md5|sha1|sm3\w*|apr1|scrypt|argon2\w*|pbkdf2[\w-]*|bcrypt[\w-]*|NT)[$,]/,
  /^\$[PHS]\$[./\w]{31,}$/,
  /^\{(crypt|s?md5|s?sha\d*|argon2\w*|pbkdf2[\w-]*|bcrypt|sasl|(sha|blf|md5)\d*-crypt)\}/i,
  /^(pbkdf2|argon2|bcrypt|scrypt)[\w:]*\$|^SCRAM-SHA-\d+\$/,
  /^[\da-f]{32}:[\da-f]{32}$/i,
];

/** MD5 and NTLM, SHA-1 and SHA-2 in hexadecimal. */
const DIGEST = /^(?:[\da-f]{8}){4,5}$|^(?:[\da-f]{32}){2,4}$/i;
/** The last character of a DES hash holds only four bits. */
const DES = /^[./\dA-Za-z]{12}[.26AEIMQUYcgkosw]$/;

function kindOf(text: string): PasswordKind {
  if (meansNothing(text) || PLACEHOLDERS.some((form) => form.test(text))) {
    return "placeholder";
  }
  // A locked password keeps its hash behind a mark.
  const unlocked = text.replace(/^(\*LK\*|\*LOCKED\*|[!*]+)/, "");
  if (HASHES.some((form) => form.test(unlocked))) return "hash";
  return DIGEST.test(unlocked) ? "possibleHash" : "plain";
}

/**
 * Gives a judge for the cells of one column. Many passwords have the shape of a DES hash, so that
 * counts only where the column has no password of any other shape, and not all of them hold words.
 */
export function passwordJudge(
  column: readonly string[],
): (text: string) => PasswordKind {
  const plain = column.filter((text) => text && kindOf(text) === "plain");
  const areDes = plain.every((text) => DES.test(text.replace(/^!+/, ""))) &&
    plain.some((text) => /[A-Z]/.test(text) && !/[a-z]{5}/.test(text));
  return (text) => {
    const kind = kindOf(text);
    return kind === "plain" && areDes ? "possibleHash" : kind;
  };
}
