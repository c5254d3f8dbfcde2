import { definePlugin } from "@tickbird/sdk";
import { GroupCategory } from "./category/group.ts";
import { firstKeyAttrs, SshKeysCategory } from "./category/ssh_keys.ts";
import { UserAccountCategory } from "./category/user_account.ts";
import { listDisks } from "./protocol/disks.ts";
import {
  groupadd,
  groupdelete,
  groupmod,
  groupshow,
} from "./protocol/groups.ts";
import { useradd, userdelete, usermod, usershow } from "./protocol/users.ts";
import { DefineUserAccountTask } from "./task/define_user.ts";
import { DeleteUserAccountTask } from "./task/delete_user.ts";
import {
  DefineGroupTask,
  DeleteGroupTask,
  ModifyGroupTask,
} from "./task/groups.ts";
import { ImportUsersTask } from "./task/import_users.ts";
import { LockUserAccountTask, UnlockUserAccountTask } from "./task/lock.ts";
import { ModifyUserAccountTask } from "./task/modify_user.ts";
import { ForcePasswordChangeTask, SetPasswordTask } from "./task/password.ts";
import { SetExpiryTask } from "./task/set_expiry.ts";
import { AddSshKeyTask, RemoveSshKeyTask } from "./task/ssh_keys.ts";
import { verifyUndo } from "./task/undo.ts";

export {
  GroupCategoryAdditionalInfoRenderer,
  GroupOrder,
} from "./category/group.ts";
export { SshKeysCategoryAdditionalInfoRenderer } from "./category/ssh_keys.ts";
export { UserAccountRenderers } from "./category/user_account.ts";

export default definePlugin({
  categories: { UserAccountCategory, GroupCategory, SshKeysCategory },
  tasks: {
    DefineUserAccountTask,
    ModifyUserAccountTask,
    SetPasswordTask,
    ForcePasswordChangeTask,
    SetExpiryTask,
    LockUserAccountTask,
    UnlockUserAccountTask,
    AddSshKeyTask,
    RemoveSshKeyTask,
    DeleteUserAccountTask,
    ImportUsersTask,
    DefineGroupTask,
    ModifyGroupTask,
    DeleteGroupTask,
  },
  verifyUndo,
  formerAttrs: {
    // `verifyUndo` looks for the one key, so others may have come and gone.
    AddSshKeyTask: () => undefined,
    // Release 0.1.0 stored no identity, so only the other keys can show that this is no namesake.
    RemoveSshKeyTask: firstKeyAttrs,
  },
  classes: {
    "sysadm/users": {
      usershow,
      useradd,
      usermod,
      userdelete,
      groupshow,
      groupadd,
      groupmod,
      groupdelete,
      personacrypt_listdevs: listDisks,
    },
  },
});
