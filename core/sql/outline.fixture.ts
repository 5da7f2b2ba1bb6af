import { WholeReal } from '../values/value.js';
import { childExpressions } from './walk.js';

/** An expression on one line, with every operator's grouping shown: `(+ 1 (* 2 3))`. */
export function outline(expression) {
  switch (expression.kind) {
    case 'literal':
      return outlineValue(expression.value);
    case 'parameter':
      return `?${expression.index}`;
    case 'reference':
      return expression.names.map((name) => `<${name.text}>`).join('');
    case 'bracket':
      return `<${expression.name.text}>|${outline(expression.array)}`;
    case 'path':
      return outline(expression.base) + expression.steps.map(outlineStep).join('');
    case 'array':
      return `[${expression.items.map(outline).join(' ')}]`;
    case 'document':
      return `{${expression.fields.map(({ name, value }) => `${name}:${outline(value)}`).join(' ')}}`;
  }
  const label = expression.operator ?? expression.quantifier ?? expression.name?.text ?? expression.kind;
  const head = `${expression.negated ? '!' : ''}${label}${expression.set ? `-${expression.set.kind}` : ''}`;
  return `(${[head, ...childExpressions(expression).map(outline)].join(' ')})`;
}

function outlineStep(step) {
  if (step.kind === 'field') return `/${step.name.text}`;
  return step.kind === 'each' ? '/*' : `/#${outline(step.index)}`;
}

function outlineValue(value) {
  if (value instanceof WholeReal) return `${value.value}.0`;
  if (value instanceof Uint8Array) return `x${Buffer.from(value).toString('hex')}`;
  if (typeof value === 'bigint') return `${value}n`;
  return typeof value === 'string' ? `'${value}'` : String(value);
}
