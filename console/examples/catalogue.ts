export interface Listed {
  /** Under `examples/`. */
  readonly folder: string;
  readonly title: string;
  readonly shows: string;
}

const entry = (folder: string, title: string, shows: string): Listed => ({ folder, title, shows });

/** The words for the examples, under headings. A test holds it to the folders that ship. */
export const CATALOGUE: Readonly<Record<string, readonly Listed[]>> = {
  'Whole applications': [
    entry('drive', 'Shared drive', 'Folders pass access down, a file may be public, and a block beats every grant.'),
    entry('code-hosting', 'Code hosting', 'Nested teams, public repositories, protected branches and reviews.'),
    entry('issue-tracker', 'Issue tracker', "A project's members work on its issues, unless one is confidential."),
    entry('social', 'Social network', 'Friendship goes both ways, with friends of friends and blocking.'),
    entry('corporate', 'Corporate projects', "The example of Crampton and Sellwood's paper, with its five requests."),
    entry('unix', 'Unix permissions', 'Owner, group and world, where only the first match counts.'),
  ],
  'Roles and sharing': [
    entry('rbac', 'Roles', 'A hierarchy of roles, a direct grant and a rule that denies.'),
    entry('custom-roles', 'Custom roles', "A tenant's administrator makes roles out of edges alone."),
    entry('sessions', 'Sessions', 'Roles are activated in a session that expires, and some exclude others.'),
    entry('tenants', 'Tenants', "A grant counts only while its user is in the document's tenant."),
    entry('sharing', 'Sharing', 'Only an owner may share, by a guarded write.'),
    entry('expiring-shares', 'Expiring shares', 'A share or a membership ends by itself at a set time.'),
  ],
  'Gates and conditions': [
    entry('confidential', 'Confidential documents', 'A stored flag closes a document to all but its owner.'),
    entry('broken-inheritance', 'Broken inheritance', 'Access stops at a folder that does not inherit, or at a block.'),
    entry('clearance', 'Clearance', 'A reader needs every label of a document, and each of its groups.'),
    entry('approval-limits', 'Approval limits', "Each approver's edge carries a limit of its own."),
    entry('address-ranges', 'Address ranges', 'Each tenant lists the networks from which it may be read.'),
  ],
  Workflows: [
    entry('separation-of-duty', 'Separation of duty', 'No one takes two steps of one order.'),
    entry('binding-of-duty', 'Binding of duty', 'Only the one who claimed a case may close it.'),
    entry('chinese-wall', 'Chinese wall', "Reading one company's file closes its competitors' files."),
  ],
  'Changing data': [
    entry('moving-files', 'Moving files', 'A move commits only if the file is still where it was.'),
    entry('offboarding', 'Offboarding', "One write removes all of a leaver's access."),
    entry('renaming', 'Renaming a relation', 'A relation has a new name, while writes still use the old one.'),
    entry('sql-table', 'Edges from SQL', 'Memberships are a copy of a table in a database.'),
  ],
};
