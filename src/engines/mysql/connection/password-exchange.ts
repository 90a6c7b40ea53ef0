import type { ConnectionOptions } from 'mysql2';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { codeOf, messageOf } from '../../../model/errors.js';
import { readTlsFile } from '../../sql/connecting.js';

/**
 * Returns the driver's settings for the forms in which the password may travel. A host that takes a token asks for it
 * in clear text, which it gets over TLS only.
 */
export function passwordExchange({ options, password = '' }: ServerEndpoint, hasTls: boolean): ConnectionOptions {
  const allowsClearText = hasTls && options['enable-cleartext-plugin'] !== 'false';
  // The driver's own plugin cannot do without a password, and an empty one leads to the prompt.
  const sendClearText = () => (): Buffer => Buffer.from(`${password}\0`);
  return {
    authPlugins: allowsClearText ? { mysql_clear_password: sendClearText } : undefined,
    allowPublicKeyRetrieval: options['get-server-public-key'] === 'true',
    serverPublicKey: readTlsFile(options['server-public-key-path'], 'server-public-key-path'),
  };
}

/** Puts the driver's refusals to log in into the terms of a URL. Any other error is returned as it is. */
export function explainRefusal(error: unknown, hasTls: boolean): unknown {
  const message = messageOf(error);
  if (codeOf(error) === 'MYSQL_CLEAR_PASSWORD_NOT_ENABLED') {
    const wayOut = hasTls
      ? 'which an option of the URL forbids. Take that option out.'
      : 'which is sent over TLS only. Connect with ssl-mode=VERIFY_IDENTITY or REQUIRED, to a server that has TLS.';
    return new Error(`the server asks for the password in clear text, ${wayOut}`);
  }
  if (message.includes("server's RSA public key")) {
    return new Error(
      "without TLS, this login needs the server's public key. Use ssl-mode=REQUIRED, name the key with " +
        'server-public-key-path, or take it unchecked with get-server-public-key=true.',
    );
  }
  const [, plugin] = /unknown plugin ([\w-]+)/.exec(message) ?? [];
  if (plugin === undefined) return error;
  return new Error(`the login method ${plugin} is not supported. Use an account with an ordinary password or a token.`);
}
