import { expect, test } from 'vitest'
import { addressAt, hostToAsk, readArrival, type Situation } from './moving'

const A = 'https://10.0.0.1:8443'
const B = 'https://10.0.0.2:8443'

const hosts = (here: string, other: string) => [
  { name: 'a', here: true, url: here },
  { name: 'b', here: false, url: other },
]
const ask = (special: Partial<Situation>) =>
  hostToAsk({ hosts: hosts(A, B), origin: A, link: 'lost', isWaiting: false, ...special })

test('the other host is asked while the link is lost, or this host waits', () => {
  expect(ask({})).toEqual({ name: 'b', origin: B })
  expect(ask({ link: 'up', isWaiting: true })).toEqual({ name: 'b', origin: B })
})

test('a page that is served stays, and so does one that is just connecting', () => {
  expect(ask({ link: 'up' })).toBeUndefined()
  expect(ask({ link: 'connecting' })).toBeUndefined()
})

test('a page behind a virtual IP stays', () => {
  expect(ask({ origin: 'https://10.0.0.9:8443' })).toBeUndefined()
  expect(ask({ origin: 'https://10.0.0.1' })).toBeUndefined()
})

test('localhost is 127.0.0.1, and a default port is none', () => {
  const local = hosts('http://127.0.0.1:1', 'http://127.0.0.1:2')
  expect(ask({ hosts: local, origin: 'http://localhost:1' })?.origin).toBe('http://127.0.0.1:2')
  expect(ask({ hosts: local, origin: 'http://localhost.example:1' })).toBeUndefined()
  expect(ask({ hosts: hosts('https://A:443/', B), origin: 'https://a' })?.origin).toBe(B)
})

test('the other host needs a web address of its own', () => {
  for (const url of ['', A, 'javascript:alert(1)']) expect(ask({ hosts: hosts(A, url) })).toBeUndefined()
  expect(ask({ hosts: [] })).toBeUndefined()
})

test.each(['', '#row', '#a=1&pass=%20+x'])('path, query and the hash "%s" survive a move', (hash) => {
  const url = new URL(addressAt(B, { pathname: '/tags', search: '?tag=a%2Fb', hash }, 'x+/=&'))
  expect(url.origin + url.pathname + url.search).toBe(`${B}/tags?tag=a%2Fb`)
  expect(readArrival(url.hash)).toEqual({ pass: 'x+/=&', hash })
})

test('no path leads the pass to another origin', () => {
  expect(new URL(addressAt(B, { pathname: '//else.example', search: '', hash: '' }, 'x')).origin).toBe(B)
})

test('a move without a pass is an arrival, and an ordinary fragment is none', () => {
  const { hash } = new URL(addressAt(B, { pathname: '/', search: '', hash: '' }, ''))
  expect(readArrival(hash)).toEqual({ pass: '', hash: '' })
  expect(readArrival('#row')).toBeUndefined()
  expect(readArrival('')).toBeUndefined()
})
