/** In valid JSON, a quote outside a string always starts one. */
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** Returns the text of a JSON string, which is given with its quotes. */
export function decodeJsonString(token: string): string {
  return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
}

/** Changes each string of a valid JSON text, keys included. All else stays as it is written. */
export function mapJsonStrings(json: string, change: (text: string) => string): string {
  return json.replace(STRING, (token) => {
    const text = decodeJsonString(token);
    const changed = change(text);
    return changed === text ? token : JSON.stringify(changed);
  });
}
