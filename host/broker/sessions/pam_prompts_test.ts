import { assert, test } from "@tickbird/testing";
import {
  isPasswordPrompt,
  takesNewPassword,
  takesPassword,
} from "./pam_prompts.ts";

test("only a prompt for the present password is taken for one", () => {
  const kindOf = (prompt) =>
    isPasswordPrompt(prompt)
      ? "password"
      : takesPassword(prompt)
      ? "joined"
      : takesNewPassword(prompt)
      ? "new"
      : "other";
  const expected = {
    "Password:": "password",
    "LDAP Password:": "password",
    "Password for new@EXAMPLE.ORG:": "password",
    "otp's Password:": "password",
    "Current password:": "password",
    "(current) UNIX password:": "password",
    "First Factor:": "password",
    "Password & verification code:": "joined",
    "New password:": "new",
    "Retype new password:": "new",
    "Reenter new Password:": "new",
    "One-time password (OATH) for `ada':": "other",
    "Verification code:": "other",
    "Second Factor:": "other",
    "YubiKey for `password':": "other",
    "Passcode or option (1-3):": "other",
    "": "other",
  };
  assert.deepEqual(
    Object.fromEntries(
      Object.keys(expected).map((prompt) => [prompt, kindOf(prompt)]),
    ),
    expected,
  );
});
