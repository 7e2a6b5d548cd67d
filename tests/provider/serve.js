// An OpenID Connect provider for the tests: node serve.js PORT REDIRECT PEOPLE_FILE ALGORITHM
// Its own login form takes any password. The file maps each login to its claims, and is read at each use.
import { generateKeyPairSync } from 'node:crypto'
import { readFileSync } from 'node:fs'
import process from 'node:process'
import Provider from 'oidc-provider'

const [port, redirect, people, algorithm] = process.argv.slice(2)
// Exporting the key afterwards can hang Node.js 20.
const asJwk = { privateKeyEncoding: { format: 'jwk' }, publicKeyEncoding: { format: 'jwk' } }
const { privateKey } =
  algorithm === 'ES256'
    ? generateKeyPairSync('ec', { namedCurve: 'P-256', ...asJwk })
    : generateKeyPairSync('rsa', { modulusLength: 2048, ...asJwk })
const client = { redirect_uris: [redirect], id_token_signed_response_alg: algorithm }

new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    { ...client, client_id: 'plantward', client_secret: 'a secret: +&%/' },
    { ...client, client_id: 'public', token_endpoint_auth_method: 'none' },
  ],
  jwks: { keys: [privateKey] },
  cookies: { keys: ['for tests'] },
  pkce: { required: () => true },
  claims: { profile: ['preferred_username', 'groups', 'realm'] },
  findAccount: (_, id) => ({
    accountId: id,
    claims: () => ({ sub: id, preferred_username: id, ...JSON.parse(readFileSync(people, 'utf8'))[id] }),
  }),
}).listen(Number(port), '127.0.0.1')
