import { groupBy } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { nearestName } from '../base/names.js';

/** Each command, and what must follow it. */
const NEEDS = new Map(
  Object.entries({
    solve: 'a case file, as in ritzlab solve case.yaml',
    run: 'a case file, as in ritzlab run case.yaml',
    compare: 'a case file, as in ritzlab compare case.yaml',
    study: 'case files, folders or globs, as in ritzlab study case.yaml',
    merge: 'the result files of the shards, as in ritzlab merge shard-*.csv',
    mesh: 'a .msh file or a case file, as in ritzlab mesh part.msh',
    init: '',
    basis: 'one of list, show and optimize',
    'basis list': '',
    'basis show': 'a SPEC, as in ritzlab basis show bicubic',
    'basis optimize': 'a SPEC, as in ritzlab basis optimize bicubic-family',
  }),
);

/** What follows "--" is a file, whatever it starts with. The parser would drop it. */
export function withoutDashes(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return [...args.slice(0, end), ...args.slice(end + 1).map((arg) => (arg.startsWith('-') ? `./${arg}` : arg))];
}

/** The parser takes every value of a switch but "true" for false. */
export function readSwitches(args: readonly string[], parsed: Record<string, unknown>): void {
  const plain = (name: string): string => name.replace(/^no-|-/g, '').toLowerCase();
  const given = args.flatMap((arg) => {
    const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    return name ? { name, value } : [];
  });
  for (const ofFlag of groupBy(given, ({ name }) => plain(name)).values()) {
    const { name, value } = ofFlag[ofFlag.length - 1];
    if (value === undefined || typeof parsed[name] !== 'boolean') continue;
    const isOn = /^(true|yes|y|on|1)$/i.test(value);
    if (!isOn && !/^(false|no|n|off|0)$/i.test(value)) {
      throw new InputError(`--${name}=${value}: this is a switch; write --${name} or --no-${name}.`);
    }
    for (const key of Object.keys(parsed)) if (plain(key) === plain(name)) parsed[key] = isOn;
  }
}

/** The parser's complaint, unless the command is unknown or lacks its argument. `words` are those that are no flags. */
export function explain(complaint: string, args: readonly string[], words: readonly string[]): string {
  if (/^Not enough non-option/.test(complaint)) {
    // By then the parser has taken the command off its words.
    const command = commandIn(
      args.slice(args.findIndex((arg) => NEEDS.has(arg))).filter((arg) => !arg.startsWith('-')),
    );
    if (NEEDS.get(command.join(' '))) return `${command.join(' ')} needs ${NEEDS.get(command.join(' '))}.`;
  }
  const command = commandIn(words);
  if (words.length === 0 || NEEDS.has(command.join(' '))) {
    return `${complaint.replace(/[.?]?$/, (end) => end || '.')} See ritzlab --help.`;
  }
  const word = command[command.length - 1];
  const choices = [...NEEDS.keys()]
    .map((name) => name.split(' '))
    .flatMap((name) => (name.length === command.length ? name.slice(-1) : []));
  const nearest = nearestName(word, choices);
  const hint = /\.\w+$/.test(command[0])
    ? `Put one before the file, as in ritzlab ${word.endsWith('.msh') ? 'mesh' : 'solve'} ${word}. `
    : nearest && `Did you mean ${nearest}? `;
  return `unknown command "${word}". ${hint ?? ''}Choose from: ${choices.join(', ')}.`;
}

function commandIn(words: readonly string[]): string[] {
  return words.slice(0, words[0] === 'basis' ? 2 : 1).map((word) => word.replace('optimise', 'optimize'));
}
