// Corrects what the argument parser, yargs, gets wrong, and turns its errors into messages with a remedy.

import { InputError } from '../base/errors.js';
import { nearestName } from '../base/names.js';

/** For each command, a description of the argument that must follow it. It is empty if the command needs none. */
const REQUIRED_ARGUMENT = new Map(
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

/**
 * Removes a "--" from the arguments, since the parser would drop all that follows it. Those arguments are files, so
 * one that starts with a dash gets "./" in front.
 */
export function withoutDoubleDash(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const files = args.slice(end + 1).map((arg) => (arg.startsWith('-') ? `./${arg}` : arg));
  return [...args.slice(0, end), ...files];
}

/**
 * Sets each switch that is written with a value, as in --adapt=yes, in `parsed`. The parser takes every value but
 * "true" for false. If a switch appears several times, the last appearance counts.
 */
export function readSwitches(args: readonly string[], parsed: Record<string, unknown>): void {
  const lastAppearances = new Map<string, { name: string; value?: string }>();
  for (const arg of args) {
    const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name) lastAppearances.set(normalisedFlag(name), { name, value });
  }
  for (const [flag, { name, value }] of lastAppearances) {
    if (value === undefined || typeof parsed[name] !== 'boolean') continue;
    const isOn = /^(true|yes|y|on|1)$/i.test(value);
    if (!isOn && !/^(false|no|n|off|0)$/i.test(value)) {
      throw new InputError(`--${name}=${value}: this is a switch; write --${name} or --no-${name}.`);
    }
    for (const key of Object.keys(parsed)) {
      if (normalisedFlag(key) === flag) parsed[key] = isOn;
    }
  }
}

/** One spelling for all the forms of a flag, such as max-dofs, maxDofs and no-max-dofs. */
function normalisedFlag(name: string): string {
  return name.replace(/^no-|-/g, '').toLowerCase();
}

/**
 * The message for arguments that the parser has refused. It is the parser's own, unless the command is unknown or lacks
 * its argument. `words` are the arguments that the parser did not take for flags or their values.
 */
export function explainParserError(parserMessage: string, args: readonly string[], words: readonly string[]): string {
  if (parserMessage.startsWith('Not enough non-option')) {
    // By this point the parser has taken the command off `words`, so it is looked for in the arguments.
    const fromCommand = args.slice(args.findIndex((arg) => REQUIRED_ARGUMENT.has(arg)));
    const name = commandIn(fromCommand.filter((arg) => !arg.startsWith('-'))).join(' ');
    const required = REQUIRED_ARGUMENT.get(name);
    if (required) return `${name} needs ${required}.`;
  }
  const command = commandIn(words);
  if (words.length > 0 && !REQUIRED_ARGUMENT.has(command.join(' '))) return unknownCommandMessage(command);
  const sentence = /[.?]$/.test(parserMessage) ? parserMessage : `${parserMessage}.`;
  return `${sentence} See ritzlab --help.`;
}

function unknownCommandMessage(command: readonly string[]): string {
  const word = command[command.length - 1];
  const choices = [...REQUIRED_ARGUMENT.keys()]
    .map((name) => name.split(' '))
    .filter((nameWords) => nameWords.length === command.length)
    .map((nameWords) => nameWords[nameWords.length - 1]);
  const nearest = nearestName(word, choices);
  const looksLikeFile = /\.\w+$/.test(command[0]);
  let hint = '';
  if (looksLikeFile) {
    hint = `Put one before the file, as in ritzlab ${word.endsWith('.msh') ? 'mesh' : 'solve'} ${word}. `;
  } else if (nearest) {
    hint = `Did you mean ${nearest}? `;
  }
  return `unknown command "${word}". ${hint}Choose from: ${choices.join(', ')}.`;
}

/** The words that name the command: two for a subcommand of `basis`, and otherwise one. */
function commandIn(words: readonly string[]): string[] {
  return words.slice(0, words[0] === 'basis' ? 2 : 1).map((word) => word.replace('optimise', 'optimize'));
}
