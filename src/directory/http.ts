import { request } from '../platform/http/request.ts';
import { SIZE_LIMIT, TOO_LARGE, type Source } from './source.ts';

export interface HttpSettings {
  url: string;
  token?: string;
}

export function httpSource({ url, token }: HttpSettings): Source {
  const headers = {
    'content-type': 'application/json',
    accept: 'application/json',
    'accept-encoding': 'identity',
    ...(token !== undefined && { authorization: `Bearer ${token}` }),
  };
  return {
    async lookUp(question, signal) {
      const body = JSON.stringify(question);
      const response = await request(new URL(url), { method: 'POST', headers, body, signal });
      const bytes = await bodyOf(response);
      if (response.statusCode === 404) return undefined;
      if (response.statusCode !== 200) {
        throw new Error(`it answered with status ${String(response.statusCode)}`);
      }
      return parsed(bytes);
    },
  };
}

async function bodyOf(body: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > SIZE_LIMIT) throw new Error(TOO_LARGE);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function parsed(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    // The parser's own message quotes the text, which may hold a phone number.
    throw new Error('its answer is not JSON in UTF-8');
  }
}
