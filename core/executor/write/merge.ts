import { nameKey } from '../../catalog/names.js';
import type { Field, Table } from '../../catalog/objects.js';
import type { Assignment } from '../../planner/write-plan.js';
import type { Value } from '../../values/value.js';
import { Document } from '../../values/value.js';

/**
 * The values that `ON CONFLICT DO MERGE` assigns, one for each assignment. `given` is the new row as it was written, without
 * defaults, since a default must not take the place of a value that the old row has.
 */
export function mergedValues(
  table: Table,
  assignments: readonly Assignment[],
  old: readonly Value[],
  given: readonly (Value | undefined)[],
): Value[] {
  return assignments.map(({ slot }) => {
    const value = given[slot];
    // NULL for a rowid asks for a new one, and gives none.
    if (value === undefined || (value === null && slot === 0 && table.hasRowid)) return old[slot];
    return merged(
      old[slot],
      value,
      table.columns.all.find((column) => column.slot === slot),
    );
  });
}

/** Two documents are merged, and any other value replaces the old one. `field` is their declaration, if they have one. */
function merged(old: Value, given: Value, field: Field | undefined): Value {
  const value = field === undefined ? given : field.type.convert(given);
  if (!(old instanceof Document && value instanceof Document)) return given;
  const fields = new Map(old.entries());
  for (const [written, inner] of value.entries()) {
    const declared = field?.nested?.byName.get(nameKey(written));
    const name = declared?.name ?? written;
    fields.set(name, merged(fields.get(name) ?? null, inner, declared));
  }
  return Document.of(fields);
}
