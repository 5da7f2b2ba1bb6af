import { note } from '../failure.js';

/** Sheaf has no virtual tables. They are left out, and so are the triggers that would fail without them. */
export class VirtualTables {
  readonly #mentions: RegExp[] = [];

  /** Whether this CREATE statement must be left out. */
  excludes(sql: string): boolean {
    const [, kind, name] =
      /^CREATE\s+(VIRTUAL\s+TABLE|TRIGGER)\s+(?:IF\s+NOT\s+EXISTS\s+)?["'`[]?([^\s"'`\](]+)/i.exec(sql) ?? [];
    if (kind === undefined) return false;
    if (/^virtual/i.test(kind)) {
      this.#mentions.push(new RegExp(`(?:into|from|update|join)\\s+["'\`[]?${name.replace(/\W/g, '.')}\\b`, 'i'));
      note(`the virtual table ${name} is left out; the ordinary tables that hold its data are kept`);
      return true;
    }
    const isDependent = this.#mentions.some((mention) => mention.test(sql));
    if (isDependent) note(`the trigger ${name} is left out, because it uses a virtual table`);
    return isDependent;
  }
}
