// Tells from PAM's words what it is asking for. The helper runs in the C locale, so they are English.

const PASSWORD = /pass(word|phrase)|first factor/i;
const SOME_OTHER_PASSWORD =
  /one.?time|\bt?otp\b|oath|\bnew\b|retype|re-?enter|again/i;
/** Some modules take the password and a code typed as one. */
const AND_A_CODE = /code|token|\bpin\b/i;
/** The name of an account or a realm says nothing about what is wanted. */
const WHOSE = /\bfor\s+\S+\s*$|^\S+'s\s/i;

/** Whether a hidden prompt takes what a script gives as its password. */
export function takesPassword(prompt: string): boolean {
  const words = prompt.replace(WHOSE, "");
  return PASSWORD.test(words) && !SOME_OTHER_PASSWORD.test(words);
}

/** Whether a hidden prompt asks for the present password, and nothing else. */
export function isPasswordPrompt(prompt: string): boolean {
  return takesPassword(prompt) && !AND_A_CODE.test(prompt.replace(WHOSE, ""));
}

export function takesNewPassword(prompt: string): boolean {
  return /\bnew\b|retype|re-?enter|again/i.test(prompt.replace(WHOSE, ""));
}
