import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import type { Context } from '../../model/context.js';

/** Asks one question. Ctrl-C arrives as a key while it is open, so it is passed on as the signal. */
async function ask(question: string, hidden: boolean, signal: AbortSignal): Promise<string> {
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: hidden ? silence : process.stderr, terminal: true });
  lines.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  if (hidden) process.stderr.write(question);
  let answer: string | undefined;
  try {
    const closed = new Promise<undefined>((resolve) => lines.once('close', () => resolve(undefined)));
    answer = await Promise.race([lines.question(hidden ? '' : question, { signal }), closed]);
    return answer ?? '';
  } finally {
    lines.close();
    if (hidden || answer === undefined) process.stderr.write('\n');
  }
}

/** Returns the functions that ask the user, or none of them if there is no terminal. */
export function terminalPrompts(signal: AbortSignal): Pick<Context, 'confirm' | 'askPassword'> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return {};
  return {
    confirm: async (question) => /^y(es)?$/i.test((await ask(`${question} [y/N] `, false, signal)).trim()),
    askPassword: (prompt) => ask(prompt, true, signal),
  };
}
