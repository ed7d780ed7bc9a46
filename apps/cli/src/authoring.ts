// The commands for those who write plugins.
import path from 'node:path';
import { type Check, checks } from '@weakform/library/testkit';
import { printable } from '@weakform/report';
import { assignment, explanation, type Flags } from './commands.js';
import { scaffold } from './scaffold.js';

/** A path as one word of the user's shell. */
function shellWord(text: string): string {
  if (process.platform === 'win32') return /^[\w./\\:-]+$/.test(text) ? text : `"${text}"`;
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

export async function newCommand(kind: string, directory: string): Promise<void> {
  const name = await scaffold(kind, directory);
  const study = shellWord(path.join(directory, 'case.yaml'));
  const lines = [
    `Wrote the ${kind} "${name}" to ${path.join(directory, 'index.js')}. Next:`,
    `  weakform check ${shellWord(directory)}`,
    kind === 'indicator' ? `  weakform run ${study}` : `  weakform compare ${study} --levels 3`,
  ];
  console.log(printable(lines.join('\n')));
}

type Verdict = { readonly name: string } & ({ readonly found: string } | { readonly failure: string });

const verdictOn = ({ name, run }: Check): Promise<Verdict> =>
  run().then(
    (found) => ({ name, found }),
    (error: unknown) => ({ name, failure: explanation(error) }),
  );

export async function checkCommand(source: string, others: readonly string[], flags: Flags): Promise<void> {
  const set = Object.fromEntries(flags.set?.map(assignment) ?? []);
  const verdicts: Verdict[] = [];
  const failures: string[] = [];
  for (const check of await checks(source, { set, plugins: others })) {
    const verdict = await verdictOn(check);
    const line =
      'found' in verdict
        ? `ok    ${verdict.name} (${verdict.found})`
        : `FAIL  ${verdict.name}\n      ${verdict.failure === failures.at(-1) ? 'As above.' : verdict.failure}`;
    if (!flags.json) console.log(printable(line));
    if ('failure' in verdict) failures.push(verdict.failure);
    verdicts.push(verdict);
  }
  const tally = `${verdicts.length - failures.length} of ${verdicts.length} checks pass.`;
  console.log(flags.json ? JSON.stringify({ checks: verdicts }, undefined, 2) : tally);
  if (failures.length > 0) process.exitCode = 1;
}
