import type { QualifiedName } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import { isSameName, nameKey, suggestion } from './names.js';
import type { DatabaseName, ForeignKey, Index, SchemaObject, Table, Trigger, View } from './objects.js';
import { Schema } from './schema.js';

/** All that one connection can name: the database's schema, and its own temporary objects, which win. */
export class Catalog {
  static #empty: Catalog | undefined;

  constructor(
    readonly main: Schema,
    readonly temp: Schema,
  ) {}

  static get empty(): Catalog {
    Catalog.#empty ??= new Catalog(Schema.empty('main'), Schema.empty('temp'));
    return Catalog.#empty;
  }

  /** The schemas to search for a name with this qualifier. */
  schemasFor(qualifier: string | undefined): readonly Schema[] {
    if (qualifier === undefined) return [this.temp, this.main];
    return [this.main, this.temp].filter((schema) => isSameName(schema.database, qualifier));
  }

  find<Kind extends SchemaObject['kind']>(
    kind: Kind,
    name: string,
    qualifier?: string,
  ): Extract<SchemaObject, { kind: Kind }> | undefined {
    const isWanted = (object: SchemaObject | undefined): object is Extract<SchemaObject, { kind: Kind }> =>
      object?.kind === kind;
    for (const schema of this.schemasFor(qualifier)) {
      const object = kind === 'trigger' ? schema.findTrigger(name) : schema.find(name);
      if (isWanted(object)) return object;
    }
    return undefined;
  }

  /** A table or a view, the schema tables included. */
  findRelation(name: string, qualifier?: string): Table | View | undefined {
    const schemas = this.schemasFor(qualifier);
    for (const schema of schemas) {
      const object = schema.find(name);
      if (object?.kind === 'table' || object?.kind === 'view') return object;
    }
    const system = /^sqlite_(temp_)?(?:master|schema)$/.exec(nameKey(name));
    if (system === null) return undefined;
    return (system[1] === undefined ? schemas.at(-1) : schemas.find((schema) => schema === this.temp))?.schemaTable;
  }

  /** `home` is the database of the view or trigger that holds the name. Objects of the file never see temporary ones. */
  relation({ schema, name }: QualifiedName, home?: DatabaseName): Table | View {
    const qualifier = schema?.text ?? (home === 'main' ? home : undefined);
    const found = this.findRelation(name.text, qualifier);
    if (found !== undefined) return found;
    const known = this.schemasFor(qualifier).flatMap((each) => [...each.all('table'), ...each.all('view')]);
    const hint = suggestion(
      name.text,
      known.map((object) => object.name),
    );
    throw new SheafError(`no such table: ${qualifier === undefined ? '' : `${qualifier}.`}${name.text}${hint}`);
  }

  indexesOf(table: Table): readonly Index[] {
    return this[table.database].indexesOf(table);
  }

  /** The table or view that a trigger is on. A temporary trigger may be on either database's. */
  subjectOf({ database, definition: { table } }: Trigger): Table | View | undefined {
    return this.findRelation(table.name.text, database === 'main' ? database : table.schema?.text);
  }

  /** In the order that SQLite fires them: temporary ones first, and then the newest. */
  triggersOn(subject: Table | View): Trigger[] {
    const all = [...this.temp.all('trigger'), ...this.main.all('trigger').reverse()];
    return all.filter((trigger) => this.subjectOf(trigger) === subject);
  }

  /** The foreign keys that name this table as their parent, the newest first. */
  referencesTo(parent: Table): { readonly child: Table; readonly key: ForeignKey }[] {
    return this[parent.database]
      .childrenOf(parent.name)
      .flatMap((child) => child.foreignKeys.map((key) => ({ child, key })).reverse())
      .filter(({ key }) => isSameName(key.table.text, parent.name));
  }
}
