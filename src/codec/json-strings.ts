/** In valid JSON, a quote outside a string always starts one. A colon follows a key. */
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"(?=(\s*:)?)/g;

/** Returns the text of a JSON string, which is given with its quotes. */
export function decodeJsonString(token: string): string {
  return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
}

/** Changes each string of a valid JSON text, keys included. All else stays as it is written. */
export function mapJsonStrings(json: string, change: (text: string, isKey: boolean) => string): string {
  return json.replace(STRING, (token, colon: string | undefined) => {
    const text = decodeJsonString(token);
    const changed = change(text, colon !== undefined);
    return changed === text ? token : JSON.stringify(changed);
  });
}
